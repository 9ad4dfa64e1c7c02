import { readFileSync } from 'node:fs';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { availableSimd } from '../../src/addon/load.js';
import { BeamState } from '../../src/wire/batches.js';
import { Beamformer } from '../../src/beamformer/beamformer.js';
import { planeWave } from '../support/planted-array.js';
import { ReferenceMdp } from './reference-mdp.js';
import { Air, last, waveAt } from './scene.js';

afterEach(() => void vi.unstubAllEnvs());

function shifted(samples: ArrayBufferView, offset: number) {
  const bytes = new Uint8Array(samples.byteLength + offset).subarray(offset);
  bytes.set(new Uint8Array(samples.buffer, samples.byteOffset, samples.byteLength));
  return bytes;
}

function expectSameCriterion(found: Float32Array, expected: number[]) {
  expect(found).toHaveLength(expected.length);
  const worst = Math.max(...expected.map((level, beam) => Math.abs(level - found[beam])));
  expect(worst).toBeLessThan(0.01);
}

describe.each(availableSimd())('%s', (simd) => {
  beforeEach(() => void vi.stubEnv('BEAMD_SIMD', simd));

  test.each([2, 3, 4, 5, 7, 8, 9, 13, 16, 17, 31, 32])(
    'agrees with the float64 reference on %i antennas, at any alignment',
    (antennas) => {
      const air = new Air(antennas);
      const beamformer = new Beamformer({ antennas, window: 5, detect: false });
      expect(beamformer.simd).toBe(simd);
      const beamsDeg = [...beamformer.beamsDeg];
      const reference = new ReferenceMdp(
        beamsDeg.map((azimuth) => planeWave(azimuth, antennas)),
        5,
      );
      for (let burst = 0; burst < 12; burst++) {
        const tsc = air.random.below(32);
        const sampleFormat = burst % 2 ? 'ci16' : 'cf32';
        const sources = [
          { from: air.random.uniform(-70, 70), tsc, delaySymbols: air.random.uniform(-4, 4) },
          { from: air.random.uniform(-70, 70), tsc: null, db: -3 },
        ];
        const batch = air.burst(sources, { antennas, sampleFormat, tsc: [tsc], snrDb: 5 });
        const scale = sampleFormat === 'ci16' ? 2 ** -15 : 1;
        const expected = reference.add(
          Array.from(batch.samples, (value) => value * scale),
          tsc,
        );
        const answer = beamformer.process({ ...batch, samples: shifted(batch.samples, burst) });
        expectSameCriterion(beamformer.channel(1)!.criterionDb, expected);
        const [best, second] = expected.toSorted((a, b) => b - a);
        if (best - second > 0.02) {
          expect(answer.azimuthDeg[0]).toBeCloseTo(beamsDeg[expected.indexOf(best)], 4);
        }
      }
    },
  );

  test('agrees with the float64 reference on a circle, following the carrier', () => {
    const positionsM = Array.from({ length: 7 }, (_, k): [number, number] => [
      0.09 * Math.cos((2 * Math.PI * k) / 7),
      0.09 * Math.sin((2 * Math.PI * k) / 7),
    ]);
    for (const [arfcn, hz] of [
      [512, 1710.2e6],
      [885, 1784.8e6],
    ]) {
      const beamformer = new Beamformer({ positionsM, scanDeg: [-180, 180] });
      const beams = Array.from(beamformer.beamsDeg, (azimuth) => waveAt(positionsM, azimuth, hz));
      const from = waveAt(positionsM, 140, hz);
      const batch = new Air().burst([{ from }], { antennas: 7, arfcn: [arfcn] });
      expect(Math.abs(beamformer.process(batch).azimuthDeg[0] - 140)).toBeLessThan(9);
      const expected = new ReferenceMdp(beams).add(batch.samples, 0);
      expectSameCriterion(beamformer.channel(1)!.criterionDb, expected);
    }
  });

  test('gives the answers of a separate implementation', () => {
    const samples = readFileSync('fixtures/simulated-sweep/sweep-tsc1.ci16');
    const rows = readFileSync('fixtures/simulated-sweep/sweep-tsc1.csv', 'utf8')
      .trim()
      .split('\n')
      .slice(1)
      .map((line) => line.split(',').map(Number));
    expect(rows).toHaveLength(256);
    const beamformer = new Beamformer({ detect: false });
    for (const [burst, azimuthDeg, , criterionDb, marginDb] of rows) {
      const answer = beamformer.process({
        antennas: 8,
        sampleFormat: 'ci16',
        channel: [1],
        frameNumber: [burst],
        timeslot: [0],
        tsc: [1],
        samples: samples.subarray(1152 * burst, 1152 * (burst + 1)),
      });
      if (marginDb > 0.02) expect(answer.azimuthDeg[0]).toBeCloseTo(azimuthDeg, 4);
      const found = Math.max(...beamformer.channel(1)!.criterionDb);
      expect(Math.abs(found - criterionDb)).toBeLessThan(0.01);
    }
  });

  test('the running sum holds no trace of 100,000 earlier bursts', () => {
    const air = new Air();
    const veteran = new Beamformer({ detect: false });
    const ROWS = 1000;
    const samples = new Float32Array(ROWS * 36 * 16).map(
      (_, i) => air.random.gaussian() * 10 ** ((Math.floor(i / (36 * 16)) % 9) - 6),
    );
    const noise = { ...air.burst([]), channel: new Uint32Array(ROWS).fill(1), samples };
    for (let round = 0; round < 100; round++) veteran.process(noise);
    const newcomer = new Beamformer({ detect: false });
    for (let burst = 0; burst < 21; burst++) {
      const batch = air.burst([{ from: 20 }]);
      veteran.process(batch);
      newcomer.process(batch);
    }
    expect(veteran.channel(1)).toEqual(newcomer.channel(1));
  });

  test.each([
    [1, 'window', 56, 36],
    [2, 'window', 56, 72],
    [4, 'window', 56, 144],
    [1, 'whole burst', 0, 148],
    [4, 'whole timeslot', -4, 625],
  ])('%i samples a symbol, %s', (samplesPerSymbol, _, firstSymbol, samplesPerBurst) => {
    for (const sampleFormat of ['ci16', 'cf32'] as const) {
      const beamformer = new Beamformer({ antennas: 5, refine: true });
      const shape = { antennas: 5, sampleFormat, samplesPerSymbol, firstSymbol, samplesPerBurst };
      const answer = last(new Air().send(beamformer, 21, [{ from: -33 }], shape));
      expect(answer.state[0]).toBe(BeamState.tracking);
      expect(Math.abs(answer.azimuthDeg[0] + 33)).toBeLessThan(0.5);
      expect(beamformer.channel(1)!.firstTap).toBe(4);
      // The source has an amplitude of 0.02. Averaging over a symbol costs GMSK under a dB.
      expect(Math.abs(answer.levelDb[0] + 34)).toBeLessThan(1.2);
    }
  });
});

test('BEAMD_SIMD names what this processor has, or is refused', () => {
  vi.stubEnv('BEAMD_SIMD', 'mmx');
  expect(() => new Beamformer()).toThrow(/BEAMD_SIMD: expected .*got "mmx"/);
});

test('the default array has the published beams', () => {
  expect([...new Beamformer().beamsDeg]).toEqual([
    -72.7, -59.4, -49.8, -41.9, -35, -28.5, -22.6, -16.6, -11, -5.5, 0, 5.5, 11, 16.6, 22.6, 28.5,
    35, 41.9, 49.9, 59.4, 72.7, 88.2,
  ]);
});

test('one message gives what its bursts give one by one', () => {
  const air = new Air();
  const batches = Array.from({ length: 60 }, (_, row) =>
    air.burst([{ from: 20 * (row % 3) - 25 }], { channel: [row % 3] }),
  );
  const singly = new Beamformer();
  const together = new Beamformer().process({
    ...batches[0],
    channel: batches.map(({ channel }) => channel[0]),
    frameNumber: batches.map(({ frameNumber }) => frameNumber[0]),
    samples: Float32Array.from(batches.flatMap(({ samples }) => [...samples])),
  });
  expect([...together.weights]).toEqual(batches.flatMap((one) => [...singly.process(one).weights]));
  expect([...together.azimuthDeg.slice(-3)].map(Math.round)).toEqual([-23, -5, 17]);
});
