import { expect, test } from 'vitest';
import { Beamformer } from '../../src/beamformer/beamformer.js';
import { fitSource } from '../../src/calibration/source-fit.js';
import { fileCapture } from '../../src/captures/samples/file-capture.js';
import { examineCapture } from '../../src/replay/examine.js';

const [ANTENNAS, BURSTS, LENGTH] = [3, 20, 36];

/** A quiet tone on each element but the last, which has `amplitude` and passes `converter`. */
function tone(amplitude: number, converter: (x: number) => number): Float32Array {
  return Float32Array.from({ length: 2 * ANTENNAS * BURSTS * LENGTH }, (_, i) => {
    const wave = Math.cos(0.37 * Math.floor(i / (2 * ANTENNAS)) - (i % 2) * (Math.PI / 2));
    return (i >> 1) % ANTENNAS === 2 ? converter(amplitude * wave) : 0.5 * wave;
  });
}

const bits = (count: number) => (x: number) => {
  const half = 2 ** (count - 1);
  return Math.max(-half, Math.min(half - 1, Math.round(x * half))) / half;
};

async function inspected(samples: Float32Array) {
  const length = BURSTS * LENGTH;
  const read = (start: number, count: number) =>
    samples.slice(2 * ANTENNAS * start, 2 * ANTENNAS * (start + count));
  const source = { antennas: ANTENNAS, length, read };
  const file = { format: '', paths: [], source, stated: { samplesPerBurst: LENGTH }, facts: [] };
  const capture = fileCapture({ ...file, close() {} }, {});
  const { findings } = await examineCapture(capture, (stated) => stated, Number);
  return findings.flatMap(({ code, elements }) => (code === 'clipping' ? elements : []));
}

function live(samples: Float32Array) {
  const beamformer = new Beamformer({ antennas: ANTENNAS });
  const channel = [...Array(BURSTS).keys()];
  const labels = { channel, frameNumber: [0], timeslot: [0], tsc: [0] };
  beamformer.process({ antennas: ANTENNAS, sampleFormat: 'cf32', samples, ...labels });
  return beamformer.branches();
}

test.each<[string, number, (x: number) => number, number[]]>([
  ['a clean tone of 0.995', 0.995, Number, []],
  ['a clean tone of 0.998 in 16 bits', 0.998, bits(16), []],
  ['floats on another scale', 1.002, Number, []],
  ['whole codes stored as floats', 3, Math.round, []],
  ['floats held within ±1', 1.1, (x) => Math.max(-1, Math.min(1, x)), [2]],
  ['16 bits overdriven', 1.05, bits(16), [2]],
  ['12 bits at the upper rail', 0.6, (x) => bits(12)(x + 0.5), [2]],
  ['a clean tone at full scale', 1, Number, []],
  ['a clean tone of 40 codes', 40 / 2048, bits(12), []],
  ['a clean tone of 200 codes', 200 / 2048, bits(12), []],
  ['12 bits in the low end of int16', 1.2, (x) => bits(12)(x) / 16, [2]],
  ['14 bits as rescaled floats', 1.1, (x) => 371.3 * bits(14)(x), [2]],
  ['8 bits at the upper rail', 0.6, (x) => bits(8)(x + 0.5), [2]],
])('inspect, calibrate and a live feed agree on %s', async (_, amplitude, converter, expected) => {
  const samples = tone(amplitude, converter);
  const calibrated = fitSource([samples], ANTENNAS, [0, 1, 2]).branches.map(({ health }) => health);
  for (const branches of [calibrated, live(samples)]) {
    expect(branches.flatMap(({ state }, k) => (state === 'clipping' ? k : []))).toEqual(expected);
  }
  expect(await inspected(samples)).toEqual(expected);
});
