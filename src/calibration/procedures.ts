/** The three ways to measure chains. Each refuses a poor fit and says what it found. */
import type { ArraySettings } from '../array/settings.js';
import { describeBranch } from '../findings/branch-health.js';
import type { Calibration } from '../array/calibration.js';
import { elementsInUse } from '../array/response.js';
import { describeElements } from '../findings/finding.js';
import { fitSource } from './source-fit.js';
import { type JudgedFit, judgeFit } from './fit-quality.js';
import { measureFromBearing, measureFromLoopback, measureFromTone } from './measure.js';
import type { Observed } from './observation.js';
import { describeArray, type FitReport, reportFit } from './report.js';

export interface Measurement {
  /** The settings' calibration with what was measured laid over it. */
  readonly calibration: Calibration;
  readonly title: string;
  readonly report: FitReport;
  readonly warnings: readonly string[];
}

const usedBy = ({ antennas, excludeAntennas }: ArraySettings): number[] =>
  elementsInUse(antennas, excludeAntennas);

function soundFit({ name, observation, unframed }: Observed, used: number[]): JudgedFit {
  let fit: JudgedFit;
  try {
    fit = judgeFit(observation, used, unframed);
  } catch (cause) {
    throw new Error(`${name}: ${(cause as Error).message}`, { cause });
  }
  const problems = [fit.problem ?? [], fit.branchProblems].flat().map(({ message }) => message);
  if (problems.length === 0) {
    // The framer has taken the DC out of a stream's bursts.
    const { dcOffsets } = unframed
      ? fitSource(unframed.stretches, observation.antennas, used)
      : fit;
    return { ...fit, dcOffsets };
  }
  const unsound = used.filter((k) => !fit.sound.includes(k));
  if (!fit.problem && fit.sound.length > 1) {
    const excluded = elementsInUse(observation.antennas, fit.sound);
    problems.push(
      `to do without ${describeElements(unsound)}, add --exclude-antennas ${excluded.join()}`,
    );
  }
  throw new Error([`${name}: no calibration was written`, ...problems].join('\n  '));
}

function* branchWarnings(fit: JudgedFit, { excludeAntennas }: ArraySettings): Generator<string> {
  for (const { health } of fit.sound.map((k) => fit.branches[k])) {
    if (health.state === 'weak') yield describeBranch(health);
  }
  if (excludeAntennas.length === 0) return;
  yield `${describeElements(excludeAntennas)}: not measured, so leave the same out wherever this file is used`;
}

function receiveMeasurement(
  settings: ArraySettings,
  fit: JudgedFit,
  measured: Calibration['receive'] & object,
  title: string,
  warnings: string[] = [],
): Measurement {
  const { antennas, calibration } = settings;
  if (!measured.dcOffsets) {
    warnings.push('DC could not be told from the signal: capture for longer, or use a tone');
  }
  return {
    calibration: {
      ...calibration,
      antennas,
      measuredAt: new Date().toISOString(),
      receive: { ...calibration?.receive, ...measured },
    },
    title,
    report: reportFit(fit, fit.sound, measured.branchGains!, measured.dcOffsets),
    warnings: [...branchWarnings(fit, settings), ...warnings],
  };
}

/** `tone`, injected with no retuning between, also gives the paths that the injection takes. */
export function calibrateFromBearing(
  settings: ArraySettings,
  source: Observed,
  azimuthDeg: number,
  tone?: Observed,
): Measurement {
  const used = usedBy(settings);
  const fit = soundFit(source, used);
  const { frequencyHz } = source.observation;
  const toneFit = tone && soundFit(tone, used);
  const measured = measureFromBearing(settings, used, { fit, azimuthDeg, frequencyHz }, toneFit);
  const array = describeArray(settings, frequencyHz);
  const title = `Receive chains, from a source at ${azimuthDeg}° (${array})`;
  const kept = "the tone's paths were kept as they were: if a cable changed, give --reference";
  const stale = !tone && settings.calibration?.receive?.injectionGains;
  return receiveMeasurement(settings, fit, measured, title, stale ? [kept] : []);
}

export function calibrateFromTone(settings: ArraySettings, tone: Observed): Measurement {
  const used = usedBy(settings);
  const fit = soundFit(tone, used);
  const paths = settings.calibration?.receive?.injectionGains ? 'its measured' : 'equal';
  const title = `Receive chains, from a tone injected through ${paths} paths`;
  return receiveMeasurement(settings, fit, measureFromTone(settings, used, fit), title);
}

export function calibrateFromLoopback(
  settings: ArraySettings,
  looped: Observed,
  split: Observed,
): Measurement {
  const { antennas, calibration } = settings;
  const used = usedBy(settings);
  const fit = soundFit(looped, used);
  const branchGains = measureFromLoopback(used, fit, soundFit(split, used));
  return {
    calibration: { ...calibration, antennas, transmit: { ...calibration?.transmit, branchGains } },
    title: 'Transmit chains, looped into the receivers',
    report: reportFit(fit, used, branchGains),
    warnings: [...branchWarnings(fit, settings)],
  };
}
