/** Whether an observation is one clean source on every branch, and if not, why. */
import { fromDb } from '../array/decibels.js';
import { toDegrees } from '../array/geometry.js';
import { branchFindings } from '../findings/branch-health.js';
import { checkDelays } from '../findings/branch-links.js';
import type { Finding } from '../findings/finding.js';
import { checkIqOrder } from '../findings/iq-swap.js';
import { type BranchFit, fitSource, type SourceFit } from './source-fit.js';
import type { Observation } from './observation.js';

const MIN_SAMPLES = 32;
const MIN_SNR_DB = 0;
const MAX_PHASE_ERROR_DEG = 2;
export const MAX_STRAY_DB = -15;
/** Beyond this, which source the fit follows is a matter of chance. */
export const WORST_STRAY_DB = -3;

export interface JudgedFit extends SourceFit {
  /** The branches in use that carry the source well. */
  readonly sound: readonly number[];
  /** Whether a training sequence settled the order of I and Q. Else only differences show. */
  readonly iqOrderKnown: boolean;
  /** Faults of single branches. */
  readonly branchProblems: readonly Finding[];
  /** What is wrong with the observation as a whole. */
  readonly problem?: Finding;
}

function branchProblem({ health, snrDb, phaseErrorDeg }: BranchFit): Finding | undefined {
  if (health.state === 'dead' || health.state === 'clipping') return branchFindings([health])[0];
  if (snrDb >= MIN_SNR_DB && phaseErrorDeg <= MAX_PHASE_ERROR_DEG) return undefined;
  const message =
    snrDb < MIN_SNR_DB
      ? `element ${health.antenna} does not carry the source that the others do (SNR ` +
        `${snrDb.toFixed(1)} dB): check its cable, and that it shares their clock and oscillator`
      : `element ${health.antenna}'s phase is uncertain by ${phaseErrorDeg.toFixed(1)}°, where ` +
        `${MAX_PHASE_ERROR_DEG}° is the limit: capture for longer, or raise the source`;
  return { code: 'noisy_branch', message, elements: [health.antenna] };
}

/**
 * The rms error that stray signal and noise leave in the phases. A second source whose response
 * has a correlation ρ with the first's turns them by stray · |ρ| / √(2 − 2|ρ|²), and |ρ|² is 1/N
 * on average over directions. A source within the same beamwidth does more, and shows less.
 */
export function expectedErrorDeg(fit: SourceFit, used: readonly number[]): number {
  const strayDeg = toDegrees(fromDb(fit.strayDb) / Math.sqrt(2 * (used.length - 1)));
  const noiseDeg = Math.hypot(...used.map((k) => fit.branches[k].phaseErrorDeg));
  return Math.hypot(strayDeg, noiseDeg / Math.sqrt(used.length));
}

function strayAdvice(fit: SourceFit, used: readonly number[]): string {
  if (fit.strayDb > WORST_STRAY_DB) return '';
  const errorDeg = expectedErrorDeg(fit, used).toFixed(1);
  return `. To accept phase errors of about ${errorDeg}° rms, give \`calibrate\` --max-stray-db ${Math.ceil(fit.strayDb)}`;
}

function overallProblem(
  fit: SourceFit,
  used: readonly number[],
  maxStrayDb: number,
): Finding | undefined {
  const best = Math.max(...used.map((k) => fit.branches[k].snrDb));
  // Other sources lower the SNR too. Far below the limit, the cause is noise.
  if (fit.strayDb > maxStrayDb && best > MIN_SNR_DB - 6) {
    const message =
      `the signal is not from one fixed direction (the rest is at ${fit.strayDb.toFixed(1)} dB, ` +
      `where ${maxStrayDb} dB is the limit): there is a second source, a fading echo, a moving ` +
      `source or a drifting phase. With several mobiles, pick one with --channel${strayAdvice(fit, used)}`;
    return { code: 'stray_signal', message };
  }
  if (best >= MIN_SNR_DB) return undefined;
  const message =
    `the branches share no signal (SNR ${best.toFixed(1)} dB at best, where ${MIN_SNR_DB} dB ` +
    'is needed). Check that the source is on, that the receivers share an oscillator, and that ' +
    'a tone is off the centre frequency, where it cannot be told from DC';
  return { code: 'no_common_source', message };
}

/**
 * Throws if there are too few samples to judge. `unframed` is the stream that the observation's
 * bursts were cut from: the framer takes out DC and the carrier offset, which hides a mirrored
 * branch, and its filter rounds off a rail.
 */
export function judgeFit(
  observation: Observation,
  used: readonly number[],
  unframed: Observation = observation,
  maxStrayDb = MAX_STRAY_DB,
): JudgedFit {
  const { stretches, training, antennas } = observation;
  if (used.length < 2) throw new Error(`expected at least 2 elements in use, got ${used.length}`);
  const samples = stretches.reduce((sum, { length }) => sum + length / (2 * antennas), 0);
  if (samples < MIN_SAMPLES) {
    throw new Error(`expected at least ${MIN_SAMPLES} finite samples, got ${samples}`);
  }
  const fit = fitSource(stretches, antennas, used);
  const alive = used.filter((k) => fit.branches[k].health.state !== 'dead');
  const iq = checkIqOrder({ training, stretches: unframed.stretches }, antennas, alive);
  const raw = unframed === observation ? fit : fitSource(unframed.stretches, antennas, used);
  const judged = { ...fit, dcOffsets: raw.dcOffsets, iqOrderKnown: iq.certain };
  const miswired =
    iq.finding ??
    checkDelays(
      training,
      antennas,
      alive.map((k) => fit.branches[k].health),
    );
  if (miswired) return { ...judged, sound: [], branchProblems: [], problem: miswired };
  const problems = used.map((k) =>
    branchProblem((raw.branches[k].health.state === 'clipping' ? raw : fit).branches[k]),
  );
  const problem = overallProblem(fit, used, maxStrayDb);
  return {
    ...judged,
    sound: used.filter((_, i) => !problems[i]),
    // Without a source every branch would be blamed.
    branchProblems: problems.flatMap((each) =>
      each && (!problem || each.code === 'clipping') ? each : [],
    ),
    problem,
  };
}
