/** The daemon under test, with a probe that times each turn of its event loop on request. */
import { existsSync, openSync, readSync } from 'node:fs';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import '../../src/cli/serve/small-nursery.js';

// In the order in which `beamd serve` loads them.
const { PRIVATE_ADDRESSES, startDaemon } = await import('../../src/daemon/daemon.js');

const SHORTEST_MS = 0.1;
const SCHEDSTAT = '/proc/thread-self/schedstat';
const schedstat = existsSync(SCHEDSTAT) ? openSync(SCHEDSTAT, 'r') : undefined;
const buffer = Buffer.alloc(64);

/**
 * The time for which this thread has run, which leaves other programs out. Only Linux tells it;
 * elsewhere the wall clock stands in.
 */
function threadMs(): number {
  if (schedstat === undefined) return performance.now();
  // This makes the kernel bring the figure up to date, which it otherwise does once a tick.
  process.cpuUsage();
  return parseInt(buffer.toString('latin1', 0, readSync(schedstat, buffer, 0, 64, 0))) / 1e6;
}

export interface Pauses {
  /** The longest turn with no garbage collection in it, and the longest with one. */
  readonly workMs: number;
  readonly collectingMs: number;
}

/** The probe makes garbage of its own, so turns with a collection are kept apart. */
async function longestTurns(durationMs: number): Promise<Pauses> {
  const collectionsMs: number[] = [];
  const observer = new PerformanceObserver((list) => {
    for (const { startTime } of list.getEntries()) collectionsMs.push(startTime);
  });
  observer.observe({ entryTypes: ['gc'] });
  const turns: { fromMs: number; toMs: number; ranMs: number }[] = [];
  let [fromMs, lastMs] = [performance.now(), threadMs()];
  for (const endMs = fromMs + durationMs; fromMs < endMs;) {
    await nextTurn();
    const [beforeMs, nowMs, toMs] = [performance.now(), threadMs(), performance.now()];
    if (nowMs - lastMs > SHORTEST_MS) turns.push({ fromMs, toMs, ranMs: nowMs - lastMs });
    [fromMs, lastMs] = [beforeMs, nowMs];
  }
  // The observer hears of a collection a few turns late.
  await sleep(20);
  observer.disconnect();
  const longest = (collecting: boolean): number =>
    turns
      .filter((t) => collectionsMs.some((ms) => ms >= t.fromMs && ms <= t.toMs) === collecting)
      .reduce((most, { ranMs }) => Math.max(most, ranMs), SHORTEST_MS);
  return { workMs: longest(false), collectingMs: longest(true) };
}

const daemon = await startDaemon({ ...PRIVATE_ADDRESSES, logLevel: 'error' });
process.on('message', async (durationMs: number) => process.send!(await longestTurns(durationMs)));
process.on('disconnect', () => void daemon.close());
process.send!({ uplink: daemon.uplink, weights: daemon.weights, url: daemon.url });
