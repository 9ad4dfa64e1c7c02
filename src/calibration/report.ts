/** What `beamd calibrate` tells of a measurement and of the file that it wrote. */
import type { Calibration, Complex, LinkCalibration } from '../array/calibration.js';
import { gainDbOf, phaseDegOf } from '../array/complex.js';
import type { ArraySettings } from '../array/settings.js';
import { describeSpacing } from './made-for.js';
import type { SourceFit } from './source-fit.js';
import { fixed, formatTable } from '../text/table.js';

/** Its keys are those of `--json`. */
export interface FitReport {
  readonly samples: number;
  readonly stray_db: number;
  readonly elements: readonly {
    readonly element: number;
    readonly gain_db: number;
    readonly phase_deg: number;
    readonly phase_error_deg: number;
    readonly snr_db: number;
    readonly dc_dbfs: number | null;
  }[];
}

export function reportFit(
  fit: SourceFit,
  used: readonly number[],
  gains: readonly Complex[],
  dcOffsets?: readonly Complex[],
): FitReport {
  return {
    samples: fit.samples,
    stray_db: fit.strayDb,
    elements: used.map((element) => ({
      element,
      gain_db: gainDbOf(gains[element]),
      phase_deg: phaseDegOf(gains[element]),
      phase_error_deg: fit.branches[element].phaseErrorDeg,
      snr_db: fit.branches[element].snrDb,
      dc_dbfs: dcOffsets ? gainDbOf(dcOffsets[element]) : null,
    })),
  };
}

export function formatFit({ samples, stray_db, elements }: FitReport): string {
  const columns = ['gain_db', 'phase_deg', 'phase_error_deg', 'snr_db', 'dc_dbfs'] as const;
  const rows = elements.map((row) => [
    row.element,
    ...columns.map((name) => fixed(row[name], /gain|error/.test(name) ? 2 : 1)),
  ]);
  const worstDeg = Math.max(...elements.map((row) => row.phase_error_deg));
  const stray = stray_db <= -80 ? 'under the noise' : `at ${stray_db.toFixed(1)} dB`;
  return (
    `${formatTable(['element', ...columns], rows)}\n` +
    `Fit: ${samples} samples, phase error from noise ${worstDeg.toFixed(2)}° at worst, ` +
    `other signals ${stray}.\n`
  );
}

/** The array that a bearing was turned into phases for. */
export function describeArray(settings: ArraySettings, frequencyHz?: number): string {
  const { antennas, positionsM, spacingM, spacingWavelengths = 0.5, band } = settings;
  const carrier = frequencyHz ? `${(frequencyHz / 1e6).toFixed(1)} MHz` : `the middle of ${band}`;
  if (positionsM) return `${antennas} elements at their positions, on ${carrier}`;
  const spacing = spacingM ? `${spacingM} m apart, on ${carrier}` : `${spacingWavelengths} λ apart`;
  return `${antennas} elements in a line, ${spacing}`;
}

function partsOf({ branchGains, poorFit, coupling, manifold }: LinkCalibration = {}): string[] {
  const azimuths = manifold?.azimuthsDeg;
  return [
    branchGains && (poorFit ? `gains (a poor fit, about ${poorFit.phaseErrorDeg}° rms)` : 'gains'),
    coupling && 'coupling',
    azimuths && `a manifold from ${azimuths[0]}° to ${azimuths.at(-1)}°`,
  ].filter((part) => part !== undefined);
}

export function describeContents({ array = {}, receive, transmit }: Calibration): string {
  const extras = [receive?.dcOffsets && 'DC', receive?.injectionGains && "the tone's paths"];
  const [rx, tx] = [[...partsOf(receive), ...extras], partsOf(transmit)].map(
    (parts) => parts.filter(Boolean).join(', ') || 'nothing, so it counts as ideal',
  );
  const { band = 'any band', ...shape } = array;
  const spacing = Object.keys(shape).length > 0 ? describeSpacing(shape) : 'any spacing';
  return `  for: ${spacing}, ${band}\n  receive: ${rx}\n  transmit: ${tx}\n`;
}
