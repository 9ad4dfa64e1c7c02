import { join } from 'node:path';
import { expect, test } from 'vitest';
import type { Complex } from '../../../../src/array/calibration.js';
import { ESTIMATORS } from '../../../../src/beamformer/options.js';
import { formatNpyHeader } from '../../../../src/captures/formats/arrays/npy.js';
import { createCapture } from '../../../../src/captures/writing/create.js';
import { Random } from '../../../../src/simulation/random.js';
import { gainDb, lineOf, waveAt } from '../../../beamformer/scene.js';
import { bytesOf, frameOf } from '../../../support/captures.js';
import { scratchFolder } from '../../../support/cli.js';
import { planeWave, polar, product } from '../../../support/planted-array.js';
import { replaySnapshots, scratchFile, snapshotCsv } from '../../../support/snapshots.js';

/** A .npy file of complex128, whose value at each index is given. */
function npy(shape: number[], valueAt: (...index: number[]) => Complex, fortran = false) {
  const order = fortran ? shape.toReversed() : shape;
  const values = Array.from({ length: shape.reduce((a, b) => a * b) }, (_, flat) => {
    const index = order.map((_, k) => {
      return Math.floor(flat / order.slice(k + 1).reduce((a, b) => a * b, 1)) % order[k];
    });
    return valueAt(...(fortran ? index.reverse() : index));
  });
  const header = formatNpyHeader("'<c16'", shape);
  if (fortran) header.write('True ', header.indexOf('False'));
  return scratchFile('x.npy', Buffer.concat([header, bytesOf(Float64Array.from(values.flat()))]));
}

const near = (azimuthDeg: number) => expect.closeTo(azimuthDeg, -0.2);
const lastDeg = ({ last }: Awaited<ReturnType<typeof replaySnapshots>>) =>
  [...last.values()].map(({ azimuthDeg }) => azimuthDeg);

test.each(ESTIMATORS)('%s steers at a noise source in noise', async (estimator) => {
  const random = new Random(2);
  const noise = (size: number): Complex => [size * random.gaussian(), size * random.gaussian()];
  const signal = Array.from({ length: 200 }, () => noise(1));
  const wave = planeWave(-37, 6);
  const path = npy([200, 6], (n, k) => {
    const [[re, im], added] = [product(signal[n], wave[k]), noise(0.2)];
    return [re + added[0], im + added[1]];
  });
  const { rows } = await replaySnapshots(path, { estimator, window: 100 });
  expect(rows).toHaveLength(200);
  expect(rows[199].azimuthDeg).toEqual(near(-37));
  expect(gainDb(rows[199].weights, wave)).toBeGreaterThan(10 * Math.log10(6) - 0.1);
});

test.each([false, true])(
  'axes are selected, flattened and made channels (Fortran: %s)',
  async (fortran) => {
    const bearings = [-40, 10, 33];
    const path = npy([3, 5, 40], (row, k) => planeWave(bearings[row], 5)[k], fortran);
    const read = (axes: string) => replaySnapshots(path, { window: 1 }, { axes: axes.split(',') });
    expect(lastDeg(await read('row=1,antenna,sample'))).toEqual([near(10)]);
    expect(lastDeg(await read('channel,element,subcarrier'))).toEqual(bearings.map(near));
    const { rows } = await read('frame,antenna,record');
    expect(rows.map((row) => row.azimuthDeg)).toEqual(
      bearings.flatMap((deg) => Array(40).fill(near(deg))),
    );
    await expect(read('3,antenna,record')).rejects.toThrow('an index of 0 to 2');
    await expect(read('antenna,record')).rejects.toThrow('a name or an index for each axis');
    await expect(replaySnapshots(path)).rejects.toThrow(
      /antenna,record,record[^]*record,antenna,record/,
    );
  },
);

test('records are the first axis, unless there are too many to be antennas', async () => {
  const wave = planeWave(21, 4);
  expect(lastDeg(await replaySnapshots(npy([3, 4], (_, k) => wave[k])))).toEqual([near(21)]);
  expect(lastDeg(await replaySnapshots(npy([4, 50], (k) => wave[k])))).toEqual([near(21)]);
});

test('an array too long to read at once keeps its order', async () => {
  const waves = [planeWave(-20, 8), planeWave(45, 8)];
  const path = npy([33_000, 8], (n, k) => waves[Number(n >= 32_800)][k], true);
  const { rows } = await replaySnapshots(path, { window: 1 });
  expect([rows[32_799].azimuthDeg, rows[32_800].azimuthDeg]).toEqual([near(-20), near(45)]);
});

test('rows with NaN are skipped and counted', async () => {
  const path = npy([30, 4], (n, k) => (n % 10 === 3 && k === 2 ? [NaN, 0] : planeWave(21, 4)[k]));
  const { rows, warnings } = await replaySnapshots(path);
  expect(rows.map(({ frame }) => frame)).toEqual([...Array(30).keys()].filter((n) => n % 10 !== 3));
  expect(warnings).toEqual(['skipped 3 of 30 records, which hold NaN']);
  await expect(replaySnapshots(npy([9, 4], () => [NaN, 0]))).rejects.toThrow('each of its 9');
});

test('each record has its own frequency, and the weights theirs', async () => {
  const at = (hz: number) => waveAt(lineOf(8, 0.02), 48, hz);
  const path = snapshotCsv(
    [3.4e9, 5.9e9, 4.1e9].map((hz, channel) => ({
      values: at(hz),
      labels: { channel, frequency_hz: hz },
    })),
  );
  const own = await replaySnapshots(path, { spacingM: 0.02 });
  expect(lastDeg(own)).toEqual([48, 48, 48].map(near));
  expect(gainDb(own.rows[1].weights, at(5.9e9))).toBeGreaterThan(9);
  const moved = await replaySnapshots(path, { spacingM: 0.02 }, { downlinkFrequencyHz: 7e9 });
  for (const { weights } of moved.rows) expect(gainDb(weights, at(7e9))).toBeGreaterThan(8.95);
});

test('a frequency in MHz is refused, and a missing one is named', async () => {
  const values = planeWave(10, 4);
  const inMegahertz = snapshotCsv([{ values, labels: { frequency_hz: 2440 } }]);
  await expect(replaySnapshots(inMegahertz)).rejects.toThrow('expected the carrier in Hz');
  const { warnings } = await replaySnapshots(snapshotCsv([{ values }]), { spacingM: 0.05 });
  expect(warnings.join()).toContain('--frequency');
});

test('ssfr nulls the channels that share a frame', async () => {
  const bearings = [-10, 12];
  const path = snapshotCsv(
    Array.from({ length: 60 }, (_, n) => ({
      values: planeWave(bearings[n % 2]).map((value) => product(value, polar(1, 77 * n))),
      labels: { channel: n % 2, frame_number: n >> 1 },
    })),
  );
  const leakDb = async (nulling: 'ssfr' | 'rcs-won') => {
    const { last } = await replaySnapshots(path, { estimator: 'generalized-sicr', nulling });
    return gainDb(last.get(0)!.weights, planeWave(12));
  };
  expect(await leakDb('ssfr')).toBeLessThan((await leakDb('rcs-won')) - 10);
});

test('raw files, SigMF and recordings are snapshots too', async () => {
  const samples = Float32Array.from(
    Array(50)
      .fill(waveAt(lineOf(4, 0.025), -28, 5.8e9))
      .flat(2),
  );
  const settings = { spacingM: 0.025 };
  const options = { antennas: 4, frequencyHz: 5.8e9, axes: ['record', 'antenna'] };
  const raw = await replaySnapshots(scratchFile('x.cf32', bytesOf(samples)), settings, options);
  expect(lastDeg(raw)).toEqual([near(-28)]);
  await expect(replaySnapshots(raw.info.paths[0])).rejects.toThrow('give --antennas');

  const [meta, mcap] = ['x.sigmf-meta', 'x.mcap'].map((name) => join(scratchFolder(), name));
  const stream = createCapture(meta, { beamformer: { antennas: 4 }, frequencyHz: 5.8e9 });
  stream.writeSamples(samples);
  stream.close();
  expect(lastDeg(await replaySnapshots(meta, settings))).toEqual([near(-28)]);

  const recording = createCapture(mcap);
  recording.writeBursts(frameOf(0, [-15, 40]));
  recording.close();
  expect(lastDeg(await replaySnapshots(mcap))).toEqual([near(-15), near(40)]);
});
