/** Whether an observation is one clean source on every branch, and if not, why. */
import { describeBranch } from '../findings/branch-health.js';
import { mirroredAgainstOthers, mirroredByTraining } from '../findings/iq-order.js';
import { type BranchFit, fitSource, type SourceFit } from './source-fit.js';
import type { Observation } from './observation.js';

const MIN_SAMPLES = 32;
const MIN_SNR_DB = 0;
const MAX_PHASE_ERROR_DEG = 2;
const MAX_STRAY_DB = -15;

export const ALL_MIRRORED =
  'I and Q are swapped on all elements: the spectrum is inverted and azimuths are mirrored';

export interface JudgedFit extends SourceFit {
  /** The branches in use that carry the source well. */
  readonly sound: readonly number[];
  /** Branches with I and Q swapped. */
  readonly mirrored: readonly number[];
  /** Whether a training sequence settled the order of I and Q. Else only differences show. */
  readonly iqOrderKnown: boolean;
  /** Faults of single branches. */
  readonly branchProblems: readonly string[];
  /** What is wrong with the observation as a whole. */
  readonly problem?: string;
}

/** Such as "element 3" or "elements 1, 2 and 5". */
export function describeElements(elements: readonly number[]): string {
  const list = elements.join(', ').replace(/, (\d+)$/, ' and $1');
  return `${elements.length === 1 ? 'element' : 'elements'} ${list}`;
}

function branchProblem({ health, snrDb, phaseErrorDeg }: BranchFit): string | undefined {
  if (health.state === 'dead' || health.state === 'clipping') return describeBranch(health);
  if (snrDb < MIN_SNR_DB) {
    return (
      `element ${health.antenna} does not carry the source that the others do (SNR ` +
      `${snrDb.toFixed(1)} dB): check its cable, and that it shares their clock and oscillator`
    );
  }
  if (phaseErrorDeg <= MAX_PHASE_ERROR_DEG) return undefined;
  return (
    `element ${health.antenna}'s phase is uncertain by ${phaseErrorDeg.toFixed(1)}°, where ` +
    `${MAX_PHASE_ERROR_DEG}° is the limit: capture for longer, or raise the source`
  );
}

function describeMirrored(mirrored: readonly number[], used: number, known: boolean): string {
  if (mirrored.length === used) return ALL_MIRRORED;
  const doubt = known ? '' : ' (or on all the others: only GSM bursts can tell which)';
  return `I and Q are swapped on ${describeElements(mirrored)}${doubt}`;
}

function overallProblem(fit: SourceFit, used: readonly number[]): string | undefined {
  const best = Math.max(...used.map((k) => fit.branches[k].snrDb));
  // Rival sources lower the SNR too, but only so far.
  const rivals = fit.strayDb > MAX_STRAY_DB && best > MIN_SNR_DB - 6;
  if (best < MIN_SNR_DB && !rivals) {
    return (
      `the branches share no signal (SNR ${best.toFixed(1)} dB at best, where ${MIN_SNR_DB} dB ` +
      'is needed). Check that the source is on, that the receivers share an oscillator, and that ' +
      'a tone is off the centre frequency, where it cannot be told from DC'
    );
  }
  if (!rivals) return undefined;
  return (
    `the signal is not from one fixed direction (the rest is at ${fit.strayDb.toFixed(1)} dB, ` +
    `where ${MAX_STRAY_DB} dB is the limit): there is a second source, a fading echo, a moving ` +
    'source or a drifting phase. With several mobiles, pick one with --channel'
  );
}

/**
 * Throws if there are too few samples to judge. `unframed` is the stream that the observation's
 * bursts were cut from: taking a carrier offset out hides a mirrored branch.
 */
export function judgeFit(
  observation: Observation,
  used: readonly number[],
  unframed: Observation = observation,
): JudgedFit {
  const { stretches, training, antennas } = observation;
  if (used.length < 2) throw new Error(`expected at least 2 elements in use, got ${used.length}`);
  const samples = stretches.reduce((sum, { length }) => sum + length / (2 * antennas), 0);
  if (samples < MIN_SAMPLES) {
    throw new Error(`expected at least ${MIN_SAMPLES} finite samples, got ${samples}`);
  }
  const fit = fitSource(stretches, antennas, used);
  const alive = used.filter((k) => fit.branches[k].health.state !== 'dead');
  const byTraining = mirroredByTraining(training, antennas, alive);
  const mirrored = byTraining ?? mirroredAgainstOthers(unframed.stretches, antennas, alive);
  const iqOrderKnown = byTraining !== undefined;
  if (mirrored.length > 0) {
    const problem = describeMirrored(mirrored, alive.length, iqOrderKnown);
    return { ...fit, sound: [], mirrored, iqOrderKnown, branchProblems: [], problem };
  }
  const problems = used.map((k) => branchProblem(fit.branches[k]));
  const problem = overallProblem(fit, used);
  const clips = (i: number): boolean => fit.branches[used[i]].health.state === 'clipping';
  return {
    ...fit,
    sound: used.filter((_, i) => !problems[i]),
    mirrored,
    iqOrderKnown,
    // Without a source every branch would be blamed.
    branchProblems: problems.flatMap((text, i) => (text && (!problem || clips(i)) ? [text] : [])),
    problem,
  };
}
