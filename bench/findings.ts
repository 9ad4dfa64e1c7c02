/** What the findings' checks add to a burst's cost, on sound traffic and at their busiest. */
import { Beamformer } from '../src/beamformer/beamformer.js';
import { Monitor } from '../src/findings/monitor.js';
import { formatTable } from '../src/text/table.js';
import type { BurstBatch } from '../src/wire/batches.js';
import { BURSTS_PER_MESSAGE, simulateFrames } from './traffic.js';

/** A second of signal, which holds every step of the checks many times. */
const FRAMES = 217;
const ROUNDS = 101;

/** No setting turns the checks off, so the baseline goes round them. */
let checking = true;
for (const name of ['sample', 'review'] as const) {
  const method = Monitor.prototype[name] as (...values: unknown[]) => void;
  Monitor.prototype[name] = function (...values: unknown[]): void {
    if (checking) method.apply(this, values);
  };
}

/** The least milliseconds for a second of signal, without the checks and with them. They take turns. */
function times(frames: readonly BurstBatch[]): number[] {
  const frameNumber = new Uint32Array(1);
  const messages = frames.map((frame) => ({ ...frame, frameNumber }));
  const beamformer = new Beamformer();
  const least = [Infinity, Infinity];
  for (let round = 0; round < 2 * ROUNDS; round++) {
    checking = round % 2 === 1;
    const start = performance.now();
    for (let i = 0; i < FRAMES; i++, frameNumber[0]++) {
      beamformer.process(messages[i % messages.length]);
    }
    least[round % 2] = Math.min(least[round % 2], performance.now() - start);
  }
  return least;
}

export function run(): void {
  const sound = simulateFrames();
  const workloads: [string, BurstBatch[]][] = [
    ['sound', sound],
    ['noise alone', simulateFrames({ snrDb: -30 })],
    ['a wrong TSC', sound.map((frame) => ({ ...frame, tsc: [5] }))],
  ];
  const rows = workloads.map(([label, frames]) => {
    const [without, checked] = times(frames);
    const nanoseconds = (1e6 * without) / (FRAMES * BURSTS_PER_MESSAGE);
    return [
      label,
      nanoseconds.toFixed(0),
      (checked - without).toFixed(2),
      (checked / without).toFixed(3),
    ];
  });
  const header = [
    '128 channels',
    'ns a burst, unchecked',
    'checks, ms a second',
    'time / unchecked',
  ];
  console.log(formatTable(header, rows));
}
