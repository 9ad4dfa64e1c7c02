/** A plan's outage, by the method that it names. */
import { type ParallelOptions, runJobs } from '../simulation/parallel.js';
import { proportionInterval, quantile, ratioOfSums, sum, Z_95 } from '../array/statistics.js';
import { closedFormOutage } from './closed-form.js';
import { DROP_TASK, type DropResult } from './drop.js';
import { type Plan, refusalOf } from './plan.js';

export const DEFAULT_DROPS = 200;
export const DEFAULT_SEED = 1;

export interface RunOptions extends ParallelOptions {
  /** Random networks to simulate. */
  readonly drops?: number;
  readonly seed?: number;
}

/** What only a simulation can tell. */
export interface Simulated {
  readonly drops: number;
  readonly seed: number;
  readonly calls: number;
  /** The 95% confidence interval of the outage. */
  readonly interval: readonly [low: number, high: number];
  /** The span of uplink power that holds 99% of the mobiles. */
  readonly powerRangeDb: number;
  readonly nearFarMedianDb: number;
  /** Passed in one timeslot in a hundred. */
  readonly nearFar99Db: number;
}

export interface Outcome {
  readonly plan: Plan;
  readonly outage: number;
  readonly simulated?: Simulated;
}

/** The calls of one drop share their interferers, so they count as fewer independent trials. */
export function outageInterval(
  outages: readonly number[],
  calls: readonly number[],
): [number, number] {
  const { ratio, margin } = ratioOfSums(outages, calls);
  const independent = margin > 0 ? (ratio * (1 - ratio) * Z_95 ** 2) / margin ** 2 : Infinity;
  const trials = Math.min(sum(calls), independent);
  const [low, high] = proportionInterval(ratio * trials, trials);
  return [Math.min(low, ratio), Math.max(high, ratio)];
}

function summarize(plan: Plan, seed: number, drops: readonly DropResult[]): Outcome {
  const outages = drops.map((drop) => drop.outages);
  const calls = drops.map((drop) => drop.calls);
  const powersDb = drops.flatMap((drop) => drop.uplinkPowersDb);
  const nearFarDb = drops.flatMap((drop) => drop.nearFarDb);
  return {
    plan,
    outage: sum(outages) / sum(calls),
    simulated: {
      drops: drops.length,
      seed,
      calls: sum(calls),
      interval: outageInterval(outages, calls),
      powerRangeDb: quantile(powersDb, 0.995) - quantile(powersDb, 0.005),
      nearFarMedianDb: quantile(nearFarDb, 0.5),
      nearFar99Db: quantile(nearFarDb, 0.99),
    },
  };
}

export async function outageOf(plan: Plan, options: RunOptions = {}): Promise<Outcome> {
  const refusal = refusalOf(plan);
  if (refusal) throw new RangeError(refusal);
  if (plan.method === 'analytic') return { plan, outage: closedFormOutage(plan) };
  const { drops = DEFAULT_DROPS, seed = DEFAULT_SEED } = options;
  const jobs = Array.from({ length: drops }, (_, drop) => ({ plan, seed, drop }));
  return summarize(plan, seed, await runJobs(DROP_TASK, jobs, options));
}
