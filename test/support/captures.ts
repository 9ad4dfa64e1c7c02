/** Small simulated captures, and ways to read any capture back for comparison. */
import { toFloats } from '../../src/captures/samples/sample-source.js';
import type { BurstBatch } from '../../src/wire/batches.js';
import { samplesOf } from '../../src/captures/samples/batch-samples.js';
import type { CaptureOptions } from '../../src/captures/capture.js';
import { openCapture } from '../../src/captures/open.js';
import { replayCapture } from '../../src/replay/run.js';
import { normalBurstBits } from '../../src/gsm/gmsk.js';
import { modulateGmsk } from './gmsk.js';
import { Random } from '../../src/simulation/random.js';
import { beamd } from './cli.js';
import { addFrom } from './stream.js';

/** One of the 22 published beams, so that the estimate is exact. */
export const BEAM_DEG = 22.6;

/**
 * [burst][36][antenna][I, Q] of one mobile. Every value is a multiple of 1/128, so that all
 * number types hold it exactly.
 */
export function windows({ bursts = 40, azimuthDeg = BEAM_DEG, tsc = 2, antennas = 8, seed = 1 }) {
  const random = new Random(seed);
  const size = 72 * antennas;
  const samples = new Float32Array(bursts * size).map(() => 0.02 * random.gaussian());
  for (let burst = 0; burst < bursts; burst++) {
    const bits = normalBurstBits(tsc, () => random.bit());
    const wave = modulateGmsk(bits, 1, 0).subarray(2 * 56, 2 * 92);
    const from = { azimuthDeg, gain: 0.4, phase: random.uniform(0, 2 * Math.PI) };
    addFrom(samples.subarray(burst * size, (burst + 1) * size), antennas, wave, from);
  }
  return samples.map((value) => Math.round(128 * value) / 128 + 0);
}

export function noise(values: number) {
  const random = new Random(7);
  return new Float32Array(values).map(() => 0.1 * random.gaussian());
}

/** One frame's bursts: channel k is in timeslot k, at the k-th azimuth. */
export function frameOf(frame: number, azimuthsDeg: number[], antennas = 8): BurstBatch {
  const parts = azimuthsDeg.map((azimuthDeg, k) =>
    windows({ bursts: 1, azimuthDeg, antennas, seed: 8 * frame + k }),
  );
  return {
    antennas,
    sampleFormat: 'ci16',
    channel: [...azimuthsDeg.keys()],
    frameNumber: [frame],
    timeslot: [...azimuthsDeg.keys()],
    tsc: [2],
    samples: Int16Array.from(
      parts.flatMap((part) => [...part]),
      (value) => 32768 * value,
    ),
  };
}

export const bytesOf = (view: ArrayBufferView) =>
  Buffer.from(view.buffer, view.byteOffset, view.byteLength);

/** Replays a capture in this process. `samples` are the bursts' as float32 bytes. */
export async function readBack(path: string | string[], options: CaptureOptions = {}) {
  const warnings: string[] = [];
  const capture = await openCapture(path, { ...options, warn: (text) => warnings.push(text) });
  const rows: { channel: number; frame: number; azimuthDeg: number; truth?: number }[] = [];
  const [samples, weights]: Buffer[][] = [[], []];
  try {
    await replayCapture(capture, ({ bursts, weights: answer }) => {
      samples.push(bytesOf(toFloats(samplesOf(bursts.batch))));
      weights.push(bytesOf(answer.weights));
      answer.channel.forEach((channel, row) => {
        const azimuthDeg = Number(answer.azimuthDeg[row].toFixed(1));
        const truth = bursts.trueAzimuthDeg?.[row];
        rows.push({ channel, frame: answer.frameNumber[row], azimuthDeg, truth });
      });
      return undefined;
    });
  } finally {
    capture.close();
  }
  const { info } = capture;
  return { info, rows, warnings, samples: Buffer.concat(samples), weights: Buffer.concat(weights) };
}

/** The rows of `beamd replay --format jsonl`, which has to succeed. */
export async function replayRows(args: string[]) {
  const { status, stdout, stderr } = await beamd(['replay', ...args, '--format', 'jsonl']);
  if (status !== 0) throw new Error(stderr);
  return stdout
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
}
