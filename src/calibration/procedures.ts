/** The three ways to measure chains. Each refuses a poor fit and says what it found. */
import type { ArraySettings } from '../array/settings.js';
import { describeBranch } from '../findings/branch-health.js';
import type { Calibration, LinkCalibration } from '../array/calibration.js';
import { elementsInUse } from '../array/response.js';
import { describeElements } from '../findings/finding.js';
import { expectedErrorDeg, type JudgedFit, judgeFit, MAX_STRAY_DB } from './fit-quality.js';
import { measureFromBearing, measureFromLoopback, measureFromTone } from './measure.js';
import type { Observation, Observed } from './observation.js';
import { describeArray, type FitReport, reportFit } from './report.js';

export interface Measurement {
  /** The settings' calibration with what was measured laid over it. */
  readonly calibration: Calibration;
  readonly title: string;
  readonly report: FitReport;
  readonly warnings: readonly string[];
}

export interface CalibrationSettings extends ArraySettings {
  /** The most stray signal that a fit may have, against its source. */
  readonly maxStrayDb?: number;
}

const usedBy = ({ antennas, excludeAntennas }: ArraySettings): number[] =>
  elementsInUse(antennas, excludeAntennas);

function soundFit(
  { name, observation, unframed }: Observed,
  settings: CalibrationSettings,
): JudgedFit & Pick<Observation, 'withoutDc'> {
  const used = usedBy(settings);
  let fit: JudgedFit;
  try {
    fit = judgeFit(observation, used, unframed, settings.maxStrayDb);
  } catch (cause) {
    throw new Error(`${name}: ${(cause as Error).message}`, { cause });
  }
  const problems = [fit.problem ?? [], fit.branchProblems].flat().map(({ message }) => message);
  if (problems.length === 0) {
    return observation.withoutDc ? { ...fit, dcOffsets: undefined, withoutDc: true } : fit;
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

/** For gains that rest on `fits`, if one of them is past the usual limit. */
function poorFitOf(...fits: JudgedFit[]): LinkCalibration['poorFit'] {
  const strayDb = Math.max(...fits.map((fit) => fit.strayDb));
  if (strayDb <= MAX_STRAY_DB) return undefined;
  const errorDeg = Math.hypot(...fits.map((fit) => expectedErrorDeg(fit, fit.sound)));
  return { strayDb: Number(strayDb.toFixed(1)), phaseErrorDeg: Number(errorDeg.toFixed(1)) };
}

function* fitWarnings(
  fit: JudgedFit,
  { excludeAntennas }: ArraySettings,
  poorFit: LinkCalibration['poorFit'],
): Generator<string> {
  if (poorFit) {
    yield (
      `a poor fit was accepted, with other signals at ${poorFit.strayDb} dB: expect phase errors ` +
      `of about ${poorFit.phaseErrorDeg}° rms, and more if they come from near the source or are its own echo`
    );
  }
  for (const { health } of fit.sound.map((k) => fit.branches[k])) {
    if (health.state === 'weak') yield describeBranch(health);
  }
  if (excludeAntennas.length === 0) return;
  yield `${describeElements(excludeAntennas)}: not measured, so leave the same out wherever this file is used`;
}

function receiveMeasurement(
  settings: ArraySettings,
  fit: ReturnType<typeof soundFit>,
  measured: Calibration['receive'] & object,
  title: string,
  warnings: string[] = [],
): Measurement {
  const { antennas, calibration } = settings;
  if (!measured.dcOffsets && !fit.withoutDc) {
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
    warnings: [...fitWarnings(fit, settings, measured.poorFit), ...warnings],
  };
}

/** `tone`, injected with no retuning between, also gives the paths that the injection takes. */
export function calibrateFromBearing(
  settings: CalibrationSettings,
  source: Observed,
  azimuthDeg: number,
  tone?: Observed,
): Measurement {
  const used = usedBy(settings);
  const fit = soundFit(source, settings);
  const { frequencyHz } = source.observation;
  const toneFit = tone && soundFit(tone, settings);
  const measured = measureFromBearing(settings, used, { fit, azimuthDeg, frequencyHz }, toneFit);
  const array = describeArray(settings, frequencyHz);
  const title = `Receive chains, from a source at ${azimuthDeg}° (${array})`;
  const kept = "the tone's paths were kept as they were: if a cable changed, give --reference";
  const stale = !tone && settings.calibration?.receive?.injectionGains;
  const poorFit = toneFit ? poorFitOf(fit, toneFit) : poorFitOf(fit);
  return receiveMeasurement(settings, fit, { ...measured, poorFit }, title, stale ? [kept] : []);
}

export function calibrateFromTone(settings: CalibrationSettings, tone: Observed): Measurement {
  const used = usedBy(settings);
  const fit = soundFit(tone, settings);
  const paths = settings.calibration?.receive?.injectionGains ? 'its measured' : 'equal';
  const title = `Receive chains, from a tone injected through ${paths} paths`;
  // Measured paths carry the error of the fit that gave them.
  const { injectionGains, poorFit: earlier } = settings.calibration?.receive ?? {};
  const poorFit = poorFitOf(fit) ?? (injectionGains && earlier);
  return receiveMeasurement(
    settings,
    fit,
    { ...measureFromTone(settings, used, fit), poorFit },
    title,
  );
}

export function calibrateFromLoopback(
  settings: CalibrationSettings,
  looped: Observed,
  split: Observed,
): Measurement {
  const { antennas, calibration } = settings;
  const used = usedBy(settings);
  const [fit, splitFit] = [looped, split].map((each) => soundFit(each, settings));
  const poorFit = poorFitOf(fit, splitFit);
  const branchGains = measureFromLoopback(used, fit, splitFit);
  return {
    calibration: {
      ...calibration,
      antennas,
      transmit: { ...calibration?.transmit, branchGains, poorFit },
    },
    title: 'Transmit chains, looped into the receivers',
    report: reportFit(fit, used, branchGains),
    warnings: [...fitWarnings(fit, settings, poorFit)],
  };
}
