/**
 * One mobile that stands in multipath leaves some elements in a null, where they also hear its
 * echoes more than its first path. These tests tell that from a branch that is weak or late.
 */
import type { BranchHealth } from './branch-health.js';

/** So many unlike bursts show that a mobile moves or hops, or that there are several. */
const SCENES_NEEDED = 6;
/** The share of their energy that two bursts must spread differently to be unlike. */
const UNLIKE = 0.15;
/** Chains that are each within ±3 dB. */
const EVEN_DB = 6.5;
/** A null has slopes. A fault is a step of at least this much. */
const STEP_DB = 5;
/** No null is this deep. */
const DEEPEST_NULL_DB = -35;

/** Whether the loud bursts, [burst][antenna], spread their energy in several different ways. */
export function isVaried(bursts: readonly (readonly number[])[]): boolean {
  const totals = bursts.map((energies) => energies.reduce((sum, each) => sum + each));
  const loud = Math.max(...totals) / 8;
  const scenes: number[][] = [];
  return bursts.some((energies, burst) => {
    if (totals[burst] <= loud) return false;
    const shares = energies.map((energy) => energy / totals[burst]);
    const isUnlike = (scene: number[]): boolean =>
      scene.reduce((sum, share, k) => sum + Math.max(0, share - shares[k]), 0) > UNLIKE;
    return scenes.every(isUnlike) && scenes.push(shares) >= SCENES_NEEDED;
  });
}

/** Whether the branches are as level as one plane wave leaves them. */
export function isEven(branches: readonly BranchHealth[]): boolean {
  const levels = branches.map(({ relativeDb }) => relativeDb);
  return Math.max(...levels) - Math.min(...levels) <= EVEN_DB;
}

export const mayBeNull = ({ state, relativeDb }: BranchHealth): boolean =>
  (state === 'weak' || state === 'dead') && relativeDb > DEEPEST_NULL_DB && relativeDb < 0;

/** Whether the low branches lie a clear step below level ones. */
export function isStep(branches: readonly BranchHealth[]): boolean {
  const sound = branches.filter(({ state }) => state === 'ok');
  const highest = Math.max(...branches.filter(mayBeNull).map(({ relativeDb }) => relativeDb));
  return isEven(sound) && sound.every(({ relativeDb }) => relativeDb >= highest + STEP_DB);
}
