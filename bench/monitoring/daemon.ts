/** The daemon under test, with a probe that times each turn of its event loop on request. */
import { existsSync, openSync, readSync } from 'node:fs';
import { PRIVATE_ADDRESSES, startDaemon } from '../../src/daemon/daemon.js';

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

function longestTurnMs(durationMs: number): Promise<number> {
  let [lastMs, longest] = [threadMs(), 0];
  const endMs = performance.now() + durationMs;
  return new Promise((resolve) => {
    setImmediate(function turn() {
      const nowMs = threadMs();
      longest = Math.max(longest, nowMs - lastMs);
      lastMs = nowMs;
      if (performance.now() < endMs) setImmediate(turn);
      else resolve(longest);
    });
  });
}

const daemon = await startDaemon({ ...PRIVATE_ADDRESSES, logLevel: 'error' });
process.on('message', async (durationMs: number) => process.send!(await longestTurnMs(durationMs)));
process.on('disconnect', () => void daemon.close());
process.send!({ uplink: daemon.uplink, weights: daemon.weights, url: daemon.url });
