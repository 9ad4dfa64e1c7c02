/** A carrier that is not where it is looked for: where else to look, and how to say where it is. */
import { mostOffsetHz, UNAIDED_OFFSET_HZ } from '../radio/carrier-offset.js';
import type { SpectralPeak } from '../radio/spectrum.js';

/** The strongest signals of a stream, that are tried as its carrier. */
export const PEAKS_TRIED = 3;

/** Radios are tuned to round frequencies, so a measured offset this near to one is that one. */
const RASTER_HZ = 100_000;
const DRIFT_HZ = 20_000;

/** Those that the framer does not reach from `offsetHz`. */
export const otherOffsets = (peaks: readonly SpectralPeak[], offsetHz = 0): number[] =>
  peaks.map((peak) => peak.offsetHz).filter((hz) => Math.abs(hz - offsetHz) > UNAIDED_OFFSET_HZ);

/** The setting for a carrier that was measured at `measuredHz`. */
export function roundOffset(measuredHz: number, sampleRateHz: number): number {
  const onRaster = RASTER_HZ * Math.round(measuredHz / RASTER_HZ);
  const hz = Math.abs(measuredHz - onRaster) < DRIFT_HZ ? onRaster : measuredHz;
  const most = Math.floor(mostOffsetHz(sampleRateHz) / 1000);
  return 1000 * Math.min(Math.max(Math.round(hz / 1000), -most), most) + 0;
}

export const offsetFlag = (offsetHz: number): string =>
  `--offset-hz ${offsetHz === 0 ? 0 : `${offsetHz / 1000}e3`}`;
