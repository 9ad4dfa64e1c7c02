/** Which receive branches are dead, weak or clipping, judged by their raw samples. */
import { chosenSimd } from '../addon/load.js';
import { toDb } from '../array/decibels.js';
import { arrayAddon } from '../array/native.js';
import type { Finding } from './finding.js';

/** Sums over raw samples, as `Beamformer.branchTotals()` gives them. */
export interface BranchSums {
  readonly samples: number;
  readonly energy: ArrayLike<number>;
  readonly clipped: ArrayLike<number>;
}

export type BranchState = 'ok' | 'dead' | 'weak' | 'clipping';

export interface BranchHealth {
  readonly antenna: number;
  readonly state: BranchState;
  /** Mean power in dB of full scale. Silence reads −200. */
  readonly powerDb: number;
  /** Against the array's typical branch. */
  readonly relativeDb: number;
  /** The share of samples at full scale, 0..1. */
  readonly clippedShare: number;
}

const SILENCE_DB = -200;
const DEAD_BELOW_DB = -20;
/** Chains that are each within ±3 dB can be 6 dB apart, and fading adds a little. */
const WEAK_BELOW_DB = -8;
const CLIPPING_SHARE = 0.01;

/** Adds each branch's clipped samples, by the rule that judges a live feed (kernels/meter.h). */
export function addClipped(clipped: Float64Array, samples: Float32Array): void {
  const counts = arrayAddon().countClipped(chosenSimd(), samples, clipped.length);
  counts.forEach((count, antenna) => (clipped[antenna] += count));
}

/**
 * Each branch's health over the samples since `earlier`, or since the start. Empty if there are
 * none. Fading makes single bursts unequal, so give it some tens of them.
 */
export function branchHealth(totals: BranchSums, earlier?: BranchSums): BranchHealth[] {
  // Totals that fell, or changed their size, were started afresh.
  const continued =
    earlier && earlier.samples <= totals.samples && earlier.energy.length === totals.energy.length;
  const before = continued ? earlier : undefined;
  const samples = totals.samples - (before?.samples ?? 0);
  if (samples <= 0) return [];
  const powersDb = Array.from(totals.energy, (energy, k) => {
    const power = (energy - (before?.energy[k] ?? 0)) / samples;
    return power > 0 && power < Infinity ? Math.max(toDb(power), SILENCE_DB) : SILENCE_DB;
  });
  // The upper quartile stays typical with one branch too hot, or with half of them unplugged.
  const typicalDb = powersDb.toSorted((a, b) => b - a)[Math.floor((powersDb.length + 1) / 4)];
  return powersDb.map((powerDb, antenna) => {
    const relativeDb = powerDb - typicalDb;
    const clippedShare = (totals.clipped[antenna] - (before?.clipped[antenna] ?? 0)) / samples;
    let state: BranchState = 'ok';
    if (clippedShare >= CLIPPING_SHARE) state = 'clipping';
    else if (powerDb === SILENCE_DB || relativeDb < DEAD_BELOW_DB) state = 'dead';
    else if (relativeDb < WEAK_BELOW_DB) state = 'weak';
    return { antenna, state, powerDb, relativeDb, clippedShare };
  });
}

/** One line for a log or a report, such as "element 3 is weak: 12.0 dB below the others". */
export function describeBranch(branch: BranchHealth): string {
  const { antenna, state, powerDb, relativeDb, clippedShare } = branch;
  if (state === 'ok') return `element ${antenna} is healthy`;
  let evidence = `${(-relativeDb).toFixed(1)} dB below the others`;
  if (powerDb === SILENCE_DB) evidence = 'no signal at all';
  if (state === 'clipping')
    evidence = `${(100 * clippedShare).toFixed(1)}% of samples at full scale`;
  return `element ${antenna} is ${state}: ${evidence}`;
}

const CODES = { dead: 'dead_branch', weak: 'weak_branch', clipping: 'clipping' } as const;

export function branchFinding(branch: BranchHealth): Finding | undefined {
  if (branch.state === 'ok') return undefined;
  return { code: CODES[branch.state], message: describeBranch(branch), elements: [branch.antenna] };
}
