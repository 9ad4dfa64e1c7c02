/** How many times faster than real time the framer cuts a simulated stream, by CPU time. */
import { availableSimd } from '../src/addon/load.js';
import { Framer } from '../src/radio/framer.js';
import { FRAME_SECONDS } from '../src/gsm/frames.js';
import { formatTable } from '../src/text/table.js';
import { type Scene, simulateStream } from '../test/support/stream.js';

/** 13 frames last 60 ms, so at these rates the stream can repeat without a seam. */
const FRAMES = 13;
const REPEATS = 32;
/** Until the history is full, its memory is touched for the first time. */
const WARM_REPEATS = 5;
const CHUNK_SAMPLES = 4096;

const mobilesIn = (timeslots: number[]): Scene['mobiles'] =>
  timeslots.map((timeslot) => ({ timeslot, azimuthDeg: 12 * timeslot - 40 }));
const FULL = mobilesIn([0, 1, 2, 3, 4, 5, 6, 7]);

const CASES: [string, Omit<Scene, 'frames'>][] = [
  ['8 mobiles', { mobiles: FULL }],
  ['8 mobiles at 0 dB SNR', { mobiles: FULL, noiseDb: 0 }],
  ['1 mobile', { mobiles: mobilesIn([2]) }],
  ['noise alone, searching', { mobiles: [] }],
  ['another TSC, searching', { mobiles: FULL.map((mobile) => ({ ...mobile, tsc: 2 })) }],
  ['8 mobiles', { mobiles: FULL, sampleRateHz: 5e6 }],
  ['8 mobiles', { mobiles: FULL, antennas: 32 }],
];

/** For each instruction set. They take turns, so that other work on the machine slows all alike. */
function timesRealTime(stream: Float32Array, antennas: number, sampleRateHz: number): number[] {
  const runs = availableSimd().map((simd) => {
    process.env.BEAMD_SIMD = simd;
    return { framer: new Framer({ antennas, sampleRateHz, tsc: 0 }), seconds: 0 };
  });
  const step = 2 * antennas * CHUNK_SAMPLES;
  for (let repeat = -WARM_REPEATS; repeat < REPEATS; repeat++) {
    for (const each of runs) {
      const before = process.cpuUsage();
      for (let at = 0; at < stream.length; at += step)
        each.framer.push(stream.subarray(at, at + step));
      const { user, system } = process.cpuUsage(before);
      if (repeat >= 0) each.seconds += (user + system) / 1e6;
    }
  }
  for (const { framer } of runs) framer.finish();
  return runs.map(({ seconds }) => (REPEATS * FRAMES * FRAME_SECONDS) / seconds);
}

export async function run(): Promise<void> {
  const simds = availableSimd();
  const rows = CASES.map(([name, scene]) => {
    const { antennas = 8, sampleRateHz = 1e6 } = scene;
    const stream = simulateStream({ ...scene, frames: FRAMES });
    const speeds = timesRealTime(stream, antennas, sampleRateHz);
    const shown = speeds.map((speed) => speed.toFixed(1));
    return [
      name,
      antennas,
      sampleRateHz / 1e6,
      ...shown,
      (speeds[0] / speeds.at(1 % simds.length)!).toFixed(2),
    ];
  });
  console.log('Times real time, on one core');
  process.stdout.write(
    formatTable(['stream', 'antennas', 'MS/s', ...simds, simds.slice(0, 2).join(' / ')], rows),
  );
}
