/** One trial of the Monte Carlo procedure, as a job for a worker thread. */
import { toDb } from '../array/decibels.js';
import type { Task } from '../simulation/parallel.js';
import { Random } from '../simulation/random.js';
import { sum } from '../array/statistics.js';
import { receivedPower } from './beams.js';
import { HOME, SECTORS } from './grid.js';
import { outagesInSlot } from './hopping.js';
import { type Base, type Neighbour, randomNetwork } from './network.js';
import type { Plan } from './plan.js';

export interface DropJob {
  readonly plan: Plan;
  readonly seed: number;
  readonly drop: number;
}

export interface DropResult {
  readonly calls: number;
  readonly outages: number;
  /** What each mobile of the home site transmits. */
  readonly uplinkPowersDb: number[];
  /** One for each timeslot. */
  readonly nearFarDb: number[];
}

/** The strongest mobile of any sector that a base hears in a timeslot, over its own weakest. */
function nearFarDb(home: Base, neighbours: readonly Neighbour[], slot: number): number {
  const own = home.slots[slot].flat().map((call) => receivedPower(call));
  const others = neighbours.flatMap(({ base, inbound }) =>
    base.slots[slot].flat().map((call) => receivedPower(call, inbound(call))),
  );
  return toDb(Math.max(...own, ...others) / Math.min(...own));
}

export function simulateDrop({ plan, seed, drop }: DropJob): DropResult {
  const network = randomNetwork(plan, seed, drop);
  const home = network.baseAt(HOME, 0);
  const neighbours = network.neighboursOf(home);
  const random = new Random(seed, drop);
  const siteCalls = SECTORS.flatMap((sector) => network.baseAt(HOME, sector).slots.flat(2));
  return {
    calls: home.slots.flat(2).length,
    outages: sum(home.slots.map((_, slot) => outagesInSlot(plan, network, home, slot, random))),
    uplinkPowersDb: siteCalls.map((call) => toDb(call.uplinkPower)),
    nearFarDb: home.slots.map((_, slot) => nearFarDb(home, neighbours, slot)),
  };
}

export const DROP_TASK: Task<DropJob, DropResult> = {
  moduleUrl: import.meta.url,
  run: simulateDrop,
};
