/** A capture whose centre frequency is none of GSM's carriers. */
import { type BeamformerOptions, resolveSettings } from '../../beamformer/options.js';
import { withCalibratedArray } from '../../calibration/made-for.js';
import { type Band, bandMiddle, isFreeBand } from '../../gsm/bands.js';
import { isOnTheAir } from '../../gsm/tuning.js';
import type { CaptureInfo } from '../capture.js';

/** The frequency that was on the air, where a capture states one that can have been. */
export function airFrequencyHz({ frequencyHz = NaN }: CaptureInfo, band: Band): number | undefined {
  return isOnTheAir(frequencyHz, band) ? frequencyHz : undefined;
}

/** For an array in metres off the uplink's carriers: a warning, which ends in `remedy`. */
export function offCarrierWarning(
  { band = 'dcs1800', spacingM, positionsM }: BeamformerOptions,
  info: CaptureInfo,
  remedy: string,
): string | undefined {
  if (isFreeBand(band) || !(spacingM ?? positionsM)) return undefined;
  if (info.kind === 'snapshots') {
    return `no frequency is stated, so the middle of ${band} is assumed; --frequency gives it`;
  }
  if (!info.offCarrier) return undefined;
  const problem = `${info.frequencyHz! / 1e6} MHz is no uplink carrier of ${band}`;
  return airFrequencyHz(info, band)
    ? `${problem}; ${remedy}`
    : `${problem}, so the band's middle is assumed; --arfcn gives the carrier`;
}

/**
 * The beamformer knows only GSM's carriers, and takes the band's middle for any other frequency.
 * An array in metres is therefore scaled, so that it is as many wavelengths long there as it was
 * on the air. Otherwise a testbed outside the uplink band would get wrong azimuths.
 */
export function atTunedFrequency(
  given: BeamformerOptions,
  info: CaptureInfo,
  warn?: (message: string) => void,
): BeamformerOptions {
  const options = withCalibratedArray(given);
  const { band = 'dcs1800', spacingM, positionsM } = options;
  const airHz = airFrequencyHz(info, band);
  const ratio = (airHz ?? NaN) / bandMiddle(band).uplinkHz;
  const remedy = `the array is scaled by ${ratio.toFixed(4)} to keep the azimuths right`;
  const warning = offCarrierWarning(options, info, remedy);
  if (warning) warn?.(warning);
  if (!warning || !airHz) return options;
  // The calibration is held to the real array, and not to the scaled one.
  const { calibration } = resolveSettings(options);
  return {
    ...options,
    calibration: calibration && { ...calibration, array: undefined },
    spacingM: spacingM && Number((spacingM * ratio).toPrecision(6)),
    positionsM: positionsM?.map(([x, y]) => [x * ratio, y * ratio]),
  };
}
