/** From the flags of `beamd capacity` to plans, and through them in turn. */
import type { RunOptions } from '../../capacity/outage.js';
import { type Plan, refusalOf } from '../../capacity/plan.js';
import type { Traffic } from '../../capacity/results.js';
import { MAX_PLANS, plansOf, type Sweep } from '../../capacity/sweep.js';
import { startProgress } from '../../text/progress.js';
import { UsageError } from '../shared/usage-error.js';
import type { OutputFlags } from './output.js';

export type PlannerFlags = Sweep & RunOptions & Traffic & OutputFlags & { spread?: number[] };

export function checkCount(count: number): void {
  if (count <= MAX_PLANS) return;
  throw new UsageError(`these ranges make more than ${MAX_PLANS} points; narrow them`);
}

/** Refuses the whole call before any work is done. */
export function checkedPlans(sweep: Sweep, starts?: readonly Plan[]): Plan[] {
  const plans = plansOf(sweep, starts);
  checkCount(plans?.length ?? Infinity);
  const refusal = plans!.map(refusalOf).find(Boolean);
  if (refusal) throw new UsageError(refusal);
  return plans!;
}

/** Does each job in turn. A job may tell what share of it is done. */
export async function withProgress<Job, Result>(
  jobs: readonly Job[],
  run: (job: Job, tell: (share: number) => void) => Promise<Result>,
): Promise<Result[]> {
  const progress = startProgress('capacity');
  const results: Result[] = [];
  const tell = (share: number): void => progress.update(results.length + share, jobs.length);
  try {
    for (const job of jobs) {
      results.push(await run(job, tell));
      tell(0);
    }
  } finally {
    progress.finish();
  }
  return results;
}
