/** What the findings' checks add to a burst's cost, on sound traffic and at their busiest. */
import { Beamformer } from '../src/beamformer/beamformer.js';
import { Monitor } from '../src/findings/monitor.js';
import { formatTable } from '../src/text/table.js';
import type { BurstBatch } from '../src/wire/batches.js';
import { BURSTS_PER_MESSAGE, simulateFrames } from './traffic.js';

/** A second of signal, which holds every step of the checks many times. */
const FRAMES = 217;
const ROUNDS = 101;
const WARM_UP_SECONDS = 100;

/** No setting turns the checks off, so the baseline goes round them. */
let checking = true;
for (const name of ['sample', 'review'] as const) {
  const method = Monitor.prototype[name] as (...values: unknown[]) => void;
  Monitor.prototype[name] = function (...values: unknown[]): void {
    if (checking) method.apply(this, values);
  };
}

/** Milliseconds of processor time for a second of signal, with the checks or without. */
function timer(frames: readonly BurstBatch[]): (checked: boolean) => number {
  const frameNumber = new Uint32Array(1);
  const messages = frames.map((frame) => ({ ...frame, frameNumber }));
  const beamformer = new Beamformer();
  const second = (): void => {
    for (let i = 0; i < FRAMES; i++, frameNumber[0]++)
      beamformer.process(messages[i % messages.length]);
  };
  checking = true;
  for (let i = 0; i < WARM_UP_SECONDS; i++) second();
  return (checked) => {
    checking = checked;
    // Frames that pass unchecked would earn the checks extra looks.
    const from = frameNumber[0];
    const start = process.cpuUsage();
    second();
    const { user, system } = process.cpuUsage(start);
    if (!checked) frameNumber[0] = from;
    return (user + system) / 1000;
  };
}

export function run(): void {
  const sound = simulateFrames();
  const workloads: [string, BurstBatch[]][] = [
    ['sound', sound],
    ['noise alone', simulateFrames({ snrDb: -30 })],
    ['a wrong TSC', sound.map((frame) => ({ ...frame, tsc: [5] }))],
  ];
  const rows = workloads.map(([label, frames]) => {
    const time = timer(frames);
    const pairs = Array.from({ length: ROUNDS }, () => [time(false), time(true)]);
    const [without, checked] = pairs.sort((a, b) => a[1] / a[0] - b[1] / b[0])[ROUNDS >> 1];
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
