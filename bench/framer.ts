/** How many times faster than real time the framer cuts a simulated stream, by CPU time. */
import { availableSimd } from '../src/addon/load.js';
import { Framer } from '../src/radio/framer.js';
import { FRAME_SECONDS } from '../src/gsm/frames.js';
import { formatTable } from '../src/text/table.js';
import { type Scene, simulateStream } from '../test/support/stream.js';

/** 13 frames last 60 ms, so at these rates the stream can repeat without a seam. */
const FRAMES = 13;
const REPEATS = 25;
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

function timesRealTime(stream: Float32Array, antennas: number, sampleRateHz: number): number {
  const framer = new Framer({ antennas, sampleRateHz, tsc: 0 });
  const step = 2 * antennas * CHUNK_SAMPLES;
  const before = process.cpuUsage();
  for (let repeat = 0; repeat < REPEATS; repeat++) {
    for (let at = 0; at < stream.length; at += step) framer.push(stream.subarray(at, at + step));
  }
  const { user, system } = process.cpuUsage(before);
  framer.finish();
  return (REPEATS * FRAMES * FRAME_SECONDS) / ((user + system) / 1e6);
}

export async function run(): Promise<void> {
  const simds = availableSimd();
  const rows = CASES.map(([name, scene]) => {
    const { antennas = 8, sampleRateHz = 1e6 } = scene;
    const stream = simulateStream({ ...scene, frames: FRAMES });
    const speeds = simds.map((simd) => {
      process.env.BEAMD_SIMD = simd;
      return timesRealTime(stream, antennas, sampleRateHz).toFixed(1);
    });
    return [name, antennas, sampleRateHz / 1e6, ...speeds];
  });
  console.log('Times real time, on one core');
  process.stdout.write(formatTable(['stream', 'antennas', 'MS/s', ...simds], rows));
}
