/** Cuts work for browsers and scrapes into slices, so that no burst waits long behind it. */
import { setTimeout as sleep } from 'node:timers/promises';

const SLICE_MS = 0.15;
/** A timer, unlike `setImmediate`, also leaves the processor to ZeroMQ's own thread. */
const REST_MS = 1;

/** Await it before each step. It rests at first, and then whenever a slice is used up. */
export type Pace = () => Promise<void>;

/** The rests of all jobs share one queue, so two slices never run back to back. */
let lastRest = Promise.resolve();

export function newPace(): Pace {
  let startedMs = -Infinity;
  return async () => {
    if (performance.now() - startedMs < SLICE_MS) return;
    await (lastRest = lastRest.then(() => sleep(REST_MS)));
    startedMs = performance.now();
  };
}
