/** Cuts work for browsers and scrapes into slices, so that no burst waits long behind it. */
import { setTimeout as sleep } from 'node:timers/promises';

const SLICE_MS = 0.2;
/** A timer, unlike `setImmediate`, also leaves the processor to ZeroMQ's own thread. */
const REST_MS = 1;

/** Await it between steps: it rests once the steps since the last rest have filled a slice. */
export type Pace = () => Promise<void>;

export function newPace(): Pace {
  let startedMs = performance.now();
  return async () => {
    if (performance.now() - startedMs < SLICE_MS) return;
    await sleep(REST_MS);
    startedMs = performance.now();
  };
}
