/** Arrays that are not their model: measured ones, and simulated ones with the same faults. */
import { readFileSync } from 'node:fs';
import { describe, expect, test, type TestContext } from 'vitest';
import type { Complex } from '../../src/array/calibration.js';
import { pairsOf } from '../../src/array/complex.js';
import { Beamformer } from '../../src/beamformer/beamformer.js';
import { type BeamformerOptions, ESTIMATORS } from '../../src/beamformer/options.js';
import { OpenFiles } from '../../src/captures/bytes/byte-source.js';
import { openSampleFile } from '../../src/captures/open.js';
import { carrierNumberIn, freeBand } from '../../src/gsm/bands.js';
import { Random } from '../../src/simulation/random.js';
import { mean, quantile } from '../../src/array/statistics.js';
import { Air, gainDb, lineOf, waveAt } from '../beamformer/scene.js';
import { replayRows } from '../support/captures.js';
import { needData } from '../support/needs.js';
import { polar, sum, through } from '../support/planted-array.js';
import { replaySnapshots, snapshotCsv } from '../support/snapshots.js';

interface Vector {
  hz: number;
  values: Complex[];
}
interface Place {
  azimuthDeg: number;
  uplink: Vector[];
  downlink: Vector[];
}

const SPACING_M = 0.05;
const UPLINK_HZ = [2404e6, 2424e6] as const;
const DOWNLINK_HZ = 2468e6;

const placeOf = (azimuthDeg: number, vectors: Vector[]): Place => ({
  azimuthDeg,
  uplink: vectors.filter(({ hz }) => hz < 2425e6),
  downlink: vectors.filter(({ hz }) => hz > 2457e6),
});

async function outdoorPlaces(context: TestContext) {
  const files = new OpenFiles();
  context.onTestFinished(() => files.close());
  const path = needData(context, 'array/outdoor-4.npz');
  const { source, table } = await openSampleFile([path], files, { kind: 'snapshots' });
  const [values, labels] = [pairsOf(source.read(0, source.length)), table!.read(0, source.length)];
  const channels = Array.from(labels.channel!);
  return [...new Set(channels)].map((channel) => {
    const rows = [...channels.keys()].filter((row) => channels[row] === channel);
    return placeOf(
      labels.true_azimuth_deg![rows[0]],
      rows.map((row) => ({
        hz: labels.frequency_hz![row],
        values: values.slice(4 * row, 4 * row + 4),
      })),
    );
  });
}

/** At each place every element departs from the plane wave, alike on all carriers. */
function simulatedPlaces() {
  const random = new Random(3);
  return [-60, -45, -30, 0, 30, 45, 60, -50, -15, 15, 40, 55].map((azimuthDeg) => {
    const faults = [0, 1, 2, 3].map(() => polar(random.uniform(0.6, 1.3), 6 * random.gaussian()));
    const vectors = Array.from({ length: 111 }, (_, k) => {
      const hz = 2404e6 + 2e6 * (k % 37);
      return { hz, values: through(faults, waveAt(lineOf(4, SPACING_M), azimuthDeg, hz)) };
    });
    return placeOf(azimuthDeg, vectors);
  });
}

/** Against the mean element, over a place's downlink vectors. */
function deliveredPower(weights: Float32Array, { downlink }: Place) {
  const elementPower = (values: Complex[]) => mean(values.map(([re, im]) => re * re + im * im));
  return mean(
    downlink.map(({ values }) => 10 ** (gainDb(weights, values) / 10) / elementPower(values)),
  );
}
const toDb = (ratio: number) => 10 * Math.log10(ratio);

/** The mean of the power at a place over that at another, which interferes on its uplink. */
function nullingDb(places: Place[], translation: BeamformerOptions['translation']) {
  const air = new Air();
  const band = freeBand(UPLINK_HZ, [DOWNLINK_HZ, DOWNLINK_HZ]);
  const options = { antennas: 4, spacingM: SPACING_M, band, loading: 0.1, translation };
  const beamformer = new Beamformer({ ...options, estimator: 'generalized-sicr', detect: false });
  const pairs = places
    .flatMap((own) => places.map((other) => [own, other]))
    .filter(([own, other]) => Math.abs(own.azimuthDeg - other.azimuthDeg) >= 30);
  const some = pairs.filter((_, k) => k % Math.ceil(pairs.length / 120) === 0);
  return mean(
    some.map(([own, other], channel) => {
      const answers = own.uplink.slice(-21).map(({ hz, values }, k) => {
        const interferer = { from: other.uplink[k % other.uplink.length].values, tsc: null };
        const labels = { channel: [channel], arfcn: [carrierNumberIn(UPLINK_HZ, hz)] };
        const shape = { antennas: 4, snrDb: 40, ...labels };
        return beamformer.process(air.burst([{ from: values }, interferer], shape));
      });
      const { weights } = answers.at(-1)!;
      return toDb(deliveredPower(weights, own) / deliveredPower(weights, other));
    }),
  );
}

describe.each([
  ['measured outdoors', outdoorPlaces],
  ['simulated', simulatedPlaces],
])('a line of 4 elements, %s', (_, placesOf) => {
  test.for(ESTIMATORS)(
    '%s learns on some carriers and gains on others',
    async (estimator, context) => {
      const places = await placesOf(context);
      const path = snapshotCsv(
        places.flatMap(({ uplink }, channel) =>
          uplink.map(({ hz, values }) => ({ values, labels: { channel, frequency_hz: hz } })),
        ),
      );
      const settings = { spacingM: SPACING_M, estimator };
      const { last } = await replaySnapshots(path, settings, { downlinkFrequencyHz: DOWNLINK_HZ });
      const errorsDeg = places.map((place, k) =>
        Math.abs(last.get(k)!.azimuthDeg - place.azimuthDeg),
      );
      const gain = mean(places.map((place, k) => deliveredPower(last.get(k)!.weights, place)));
      expect(quantile(errorsDeg, 0.5)).toBeLessThanOrEqual(3.5);
      expect(toDb(gain)).toBeGreaterThanOrEqual(5.45);
    },
  );

  test('rays nulls no worse than no translation', async (context) => {
    const places = await placesOf(context);
    expect(nullingDb(places, 'rays')).toBeGreaterThanOrEqual(nullingDb(places, 'matched'));
  });
});

type Bearing = { azimuthDeg: number; values: Complex[] };

/** The 8 strongest elements, in the rows that have them all. */
function chamberBearings(context: TestContext): Bearing[] {
  const text = readFileSync(needData(context, 'array/talon-manifold.csv'), 'utf8');
  const rows = text
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => line.split(',').map(parseFloat));
  const strongest = [4, 9, 10, 12, 13, 23, 26, 31];
  return rows
    .map(([azimuthDeg, ...parts]) => ({
      azimuthDeg,
      values: pairsOf(parts).filter((_, k) => strongest.includes(k)),
    }))
    .filter(({ values }) => values.flat().every(Number.isFinite))
    .filter(({ azimuthDeg }, k, all) => k === 0 || azimuthDeg > all[k - 1].azimuthDeg + 0.01);
}

/** Elements that lie anywhere, each with a reflection of its own, taken for a plain line. */
function scatteredBearings(): Bearing[] {
  const random = new Random(5);
  const anywhere = () =>
    Array.from({ length: 8 }, () => [0, 1].map(() => random.uniform(-1.2, 1.2)));
  const [elements, images] = [anywhere(), anywhere()];
  return Array.from({ length: 241 }, (_, k) => {
    const azimuthDeg = 0.75 * k - 90;
    const [direct, echo] = [elements, images].map((at) => waveAt(at, azimuthDeg, 3e8));
    const values = direct.map((value, k) => sum([value, [0.4 * echo[k][0], 0.4 * echo[k][1]]]));
    return { azimuthDeg, values };
  });
}

describe.each([
  ['measured in a chamber', chamberBearings],
  ['simulated', scatteredBearings],
])('an array known only by its manifold, %s', (_, bearingsOf) => {
  test.for(ESTIMATORS)('%s finds the bearings between its rows', async (estimator, context) => {
    const all = bearingsOf(context);
    const known = all.filter((_, k) => k % 4 === 0);
    const manifold = {
      azimuthsDeg: known.map(({ azimuthDeg }) => azimuthDeg),
      responses: known.map(({ values }) => values),
    };
    const others = all.filter(({ azimuthDeg }, k) => k % 4 > 0 && Math.abs(azimuthDeg) <= 60);
    const path = snapshotCsv(
      others.flatMap(({ values }, channel) => Array(21).fill({ values, labels: { channel } })),
    );
    const calibration = { antennas: 8, receive: { manifold }, transmit: { manifold } };
    const { last } = await replaySnapshots(path, { calibration, estimator });
    const squares = others.map(({ azimuthDeg }, k) => (last.get(k)!.azimuthDeg - azimuthDeg) ** 2);
    expect(Math.sqrt(mean(squares))).toBeLessThan(1);
  });
});

test('the rooftop recording is read as it was saved', async (context) => {
  const path = needData(context, 'array/rooftop-17.7deg.mat');
  const flags = '--kind snapshots --spacing-wavelengths 0.94 --window 128';
  const read = (frame: number, axes: string) =>
    replayRows([
      path,
      ...flags.split(' '),
      '--variable',
      `output_samples_frame_${frame}`,
      '--axes',
      axes,
    ]);
  const [selected, flattened] = [
    await read(1, '0,antenna,record'),
    await read(2, 'record,antenna,record'),
  ];
  expect([selected.length, flattened.length]).toEqual([128, 768]);
  // Where the mean logarithm of the last 128 records' power peaks, by a fine scan in NumPy. The
  // source stood at 17.7°.
  expect(Math.abs(selected.at(-1).azimuth_deg - 13.45)).toBeLessThan(0.3);
  expect(Math.abs(flattened.at(-1).azimuth_deg - 15.15)).toBeLessThan(0.3);
});
