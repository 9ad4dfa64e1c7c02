/**
 * How fast `beamd replay` sums up simulated captures of one full carrier, and in how much memory.
 * Each figure is of the whole process, start-up included, with the file in the page cache.
 * BEAMD_BENCH_MB sets the sizes; the largest needs as much room in the temporary folder.
 * BEAMD_BENCH_CASE runs only the cases with that word in their name.
 */
import { spawnSync } from 'node:child_process';
import { appendFileSync, mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { BurstBatch } from '../src/wire/batches.js';
import { Beamformer } from '../src/beamformer/beamformer.js';
import { formatNpyHeader } from '../src/captures/formats/arrays/npy.js';
import { createCapture } from '../src/captures/writing/create.js';
import { Recorder } from '../src/captures/writing/recorder/recorder.js';
import { Framer } from '../src/radio/framer.js';
import { FRAME_SECONDS } from '../src/gsm/frames.js';
import { formatTable } from '../src/text/table.js';
import { encodeBursts } from '../src/wire/burst-codec.js';
import { encodeWeights } from '../src/wire/weight-codec.js';
import { simulateStream } from '../test/support/stream.js';

const SIZES_MB = (process.env.BEAMD_BENCH_MB ?? '200,2000').split(',').map(Number);
/** 13 frames last 60 ms, so at 1 MS/s they can repeat without a seam. */
const FRAMES = 13;
const mobiles = [0, 1, 2, 3, 4, 5, 6, 7].map((timeslot) => ({
  timeslot,
  azimuthDeg: 12 * timeslot - 40,
}));
/** Not `maxRSS`, which a process inherits from the one that started it. */
const REPORT_USAGE = `data:text/javascript,
  import { readFileSync } from 'node:fs';
  process.on('exit', () => {
    const status = readFileSync('/proc/self/status', 'utf8');
    const peakKib = parseInt(status.slice(status.indexOf('VmHWM:') + 6));
    console.error(JSON.stringify({ ...process.cpuUsage(), peakKib }));
  });`;

const shorts = (x: Float32Array): Int16Array => Int16Array.from(x, (value) => 32768 * value);

/** Writes about `bytes` into a folder, and gives the frames and the arguments that replay them. */
type Maker = (folder: string, bytes: number) => Promise<[frames: number, ...args: string[]]>;

function burstFrames(stream: Float32Array, integers: boolean): (frame: number) => BurstBatch {
  const windows = new Framer({ antennas: 8, sampleRateHz: 1e6, tsc: 0 }).push(stream)!.samples;
  const samples = integers ? shorts(windows) : windows;
  const [size, slots] = [8 * 36 * 16, mobiles.map(({ timeslot }) => timeslot)];
  return (frame) => ({
    antennas: 8,
    sampleFormat: integers ? 'ci16' : 'cf32',
    channel: slots,
    frameNumber: [frame],
    timeslot: slots,
    tsc: [0],
    samples: samples.subarray(size * (frame % 8), size * ((frame % 8) + 1)),
  });
}

const burstFile =
  (name: string, frameAt: (frame: number) => BurstBatch): Maker =>
  async (folder, bytes) => {
    const frames = Math.round(bytes / frameAt(0).samples.byteLength);
    const writer = createCapture(join(folder, name));
    for (let frame = 0; frame < frames; frame++) writer.writeBursts(frameAt(frame));
    writer.close();
    return [frames, join(folder, name)];
  };

const recording =
  (frameAt: (frame: number) => BurstBatch): Maker =>
  async (folder, bytes) => {
    const frames = Math.round(bytes / frameAt(0).samples.byteLength);
    const beamformer = new Beamformer();
    const recorder = await Recorder.start({ path: folder, bufferBytes: 2 ** 28 });
    recorder.configuration('main', beamformer.settings);
    for (let frame = 0; frame < frames; frame++) {
      const batch = frameAt(frame);
      recorder.exchange('main', encodeBursts(batch), encodeWeights(beamformer.process(batch)));
      while (frame - recorder.counters().messagesWritten > 15_000) await sleep(20);
    }
    await recorder.close();
    return [frames, folder];
  };

const streamFiles =
  (pieces: (Float32Array | Int16Array)[]): Maker =>
  async (folder, bytes) => {
    const repeats = Math.round(bytes / (pieces.length * pieces[0].byteLength));
    const paths = pieces.map((_, k) => join(folder, `${k}.dat`));
    for (let repeat = 0; repeat < repeats; repeat++) {
      pieces.forEach((piece, k) => appendFileSync(paths[k], piece));
    }
    return [repeats * FRAMES, ...paths, '--sample-rate', '1e6'];
  };

/** Eight records stand for a frame's eight bursts, so that real time means the same work. */
const snapshotFile =
  (stream: Float32Array): Maker =>
  async (folder, bytes) => {
    const [path, piece] = [join(folder, 'x.npy'), Float64Array.from(stream)];
    const repeats = Math.round(bytes / piece.byteLength);
    const records = (repeats * piece.length) / 16;
    appendFileSync(path, formatNpyHeader("'<c16'", [records, 8]));
    for (let repeat = 0; repeat < repeats; repeat++) appendFileSync(path, piece);
    return [records / 8, path, '--kind', 'snapshots'];
  };

async function measure(make: Maker, megabytes: number): Promise<string[]> {
  const folder = mkdtempSync(join(tmpdir(), 'beamd-bench-'));
  try {
    const [frames, ...args] = await make(folder, 1e6 * megabytes);
    const bytes = readdirSync(folder).reduce((sum, f) => sum + statSync(join(folder, f)).size, 0);
    const command = ['--import', REPORT_USAGE, 'dist/cli/main.js', 'replay', ...args];
    const startMs = performance.now();
    const { stdout, stderr } = spawnSync(process.execPath, command, { encoding: 'utf8' });
    const wallSeconds = (performance.now() - startMs) / 1000;
    const detected = Number(/(\d+) detected/.exec(stdout)?.[1]);
    if (!(detected > 0.99 * 8 * frames)) throw new Error(`bursts were missed:\n${stdout}${stderr}`);
    const usage = JSON.parse(stderr.slice(stderr.indexOf('{'))) as Record<string, number>;
    const seconds = frames * FRAME_SECONDS;
    const cpuSeconds = (usage.user + usage.system) / 1e6;
    const peakMb = (1024 * usage.peakKib) / 1e6;
    const figures = [seconds, seconds / wallSeconds, seconds / cpuSeconds];
    return [(bytes / 1e6).toFixed(0), ...figures.map((x) => x.toFixed(1)), peakMb.toFixed(0)];
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export async function run(): Promise<void> {
  const stream = simulateStream({ frames: FRAMES, mobiles });
  const [floats, integers] = [burstFrames(stream, false), burstFrames(stream, true)];
  const antennas = mobiles.map((_, k) => shorts(stream.filter((_, i) => (i >> 1) % 8 === k)));
  const cases: [string, Maker][] = [
    ['bursts, .npy complex64', burstFile('x.npy', floats)],
    ['bursts, SigMF ci16 with SHA-512', burstFile('x.sigmf-meta', integers)],
    ['bursts, recording of a message a frame', recording(integers)],
    ['stream, raw cf32', streamFiles([stream])],
    ['stream, raw ci16, a file an antenna', streamFiles(antennas)],
    ['snapshots, .npy complex128', snapshotFile(stream)],
  ];
  const rows: string[][] = [];
  for (const [name, make] of cases) {
    if (!name.includes(process.env.BEAMD_BENCH_CASE ?? '')) continue;
    for (const megabytes of SIZES_MB) rows.push([name, ...(await measure(make, megabytes))]);
  }
  console.log('8 antennas, 8 timeslots, streams at 1 MS/s');
  const header = ['capture', 'MB', 'seconds', '× real time', '× by CPU time', 'peak MB'];
  process.stdout.write(formatTable(header, rows));
}
