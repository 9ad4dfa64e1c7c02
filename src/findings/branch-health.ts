/** Which receive branches are dead, weak or clipping, judged by their raw samples. */
import { toDb } from '../array/decibels.js';
import { describeElements, type Finding } from './finding.js';

/** Sums over raw samples. A `RailMeter` counts the clipped ones. */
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
  /** The share of samples on a converter's rail, 0..1. */
  readonly clippedShare: number;
}

const SILENCE_DB = -200;
const DEAD_BELOW_DB = -20;
/** Chains that are each within ±3 dB can be 6 dB apart, and fading adds a little. */
const WEAK_BELOW_DB = -8;
const CLIPPING_SHARE = 0.01;

/** Empty with no samples. Fading makes single bursts unequal, so give it some tens of them. */
export function branchHealth({ samples, energy, clipped }: BranchSums): BranchHealth[] {
  if (samples <= 0) return [];
  const powersDb = Array.from(energy, (sum) => {
    const power = sum / samples;
    return power > 0 && power < Infinity ? Math.max(toDb(power), SILENCE_DB) : SILENCE_DB;
  });
  // The upper quartile stays typical with one branch too hot, or with half of them unplugged.
  const typicalDb = powersDb.toSorted((a, b) => b - a)[Math.floor((powersDb.length + 1) / 4)];
  return powersDb.map((powerDb, antenna) => {
    const relativeDb = powerDb - typicalDb;
    const clippedShare = clipped[antenna] / samples;
    let state: BranchState = 'ok';
    if (clippedShare >= CLIPPING_SHARE) state = 'clipping';
    else if (powerDb === SILENCE_DB || relativeDb < DEAD_BELOW_DB) state = 'dead';
    else if (relativeDb < WEAK_BELOW_DB) state = 'weak';
    return { antenna, state, powerDb, relativeDb, clippedShare };
  });
}

const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;

/** One line for a log or a report, such as "element 3 is weak: 12.0 dB below the others". */
export function describeBranch(branch: BranchHealth): string {
  const { antenna, state, powerDb, relativeDb, clippedShare } = branch;
  if (state === 'ok') return `element ${antenna} is healthy`;
  let evidence = `${(-relativeDb).toFixed(1)} dB below the others`;
  if (powerDb === SILENCE_DB) evidence = 'no signal at all';
  if (state === 'clipping') evidence = `${percent(clippedShare)} of samples on a rail`;
  return `element ${antenna} is ${state}: ${evidence}`;
}

/** From the share of each branch's samples that lie on a rail. */
export function clippingFinding(shares: readonly number[]): Finding | undefined {
  const elements = shares.flatMap((share, k) => (share >= CLIPPING_SHARE ? [k] : []));
  if (elements.length === 0) return undefined;
  const state = elements.length === 1 ? 'is clipping:' : 'are clipping: up to';
  const evidence = `${percent(Math.max(...shares))} of samples on a rail`;
  const message = `${describeElements(elements)} ${state} ${evidence}; lower the receive gain`;
  return { code: 'clipping', message, elements };
}

/** One finding for each kind of fault among these branches. */
export function branchFindings(branches: readonly BranchHealth[]): Finding[] {
  const shares = new Array<number>(
    Math.max(-1, ...branches.map(({ antenna }) => antenna)) + 1,
  ).fill(0);
  for (const { antenna, clippedShare } of branches) shares[antenna] = clippedShare;
  const faint = (['dead', 'weak'] as const).flatMap((state): Finding[] => {
    const faulty = branches.filter((branch) => branch.state === state);
    if (faulty.length === 0) return [];
    const remedy = 'check the antenna, cable and receiver, or leave it out with exclude_antennas';
    const message = `${faulty.map(describeBranch).join(', and ')}; ${remedy}`;
    return [{ code: `${state}_branch`, message, elements: faulty.map(({ antenna }) => antenna) }];
  });
  const clipping = clippingFinding(shares);
  return clipping ? [...faint, clipping] : faint;
}
