import { describe, expect, test } from 'vitest';
import { BeamState } from '../../src/wire/batches.js';
import { Beamformer } from '../../src/beamformer/beamformer.js';
import { ESTIMATORS } from '../../src/beamformer/options.js';
import { planeWave, RADIAN } from '../support/planted-array.js';
import { Air, gainDb, last, lineOf, waveAt } from './scene.js';

const FULL_DB = 10 * Math.log10(8);
const between = (low: number, high: number, step = 1) =>
  Array.from({ length: Math.floor((high - low) / step) + 1 }, (_, i) => low + i * step);

describe.each(ESTIMATORS)('%s', (estimator) => {
  test.each([-49.8, -28.5, 11, 35])('gives the full 9 dB at %f°, and not at its mirror', (deg) => {
    const answer = last(new Air().send(new Beamformer({ estimator }), 21, [{ from: deg }]));
    const halfWave = lineOf(8, 299_792_458 / 1842.5e6 / 2);
    expect(gainDb(answer.weights, waveAt(halfWave, deg, 1842.5e6))).toBeCloseTo(FULL_DB, 1);
    expect(gainDb(answer.weights, waveAt(halfWave, -deg, 1842.5e6))).toBeLessThan(-3);
    expect(Math.hypot(...answer.weights)).toBeCloseTo(1, 5);
    expect(answer.powerDb[0]).toBeCloseTo(-FULL_DB, 1);
  });

  test.each([
    ['gsm850', 0.16, 128, 824.2e6, 869.2e6],
    ['pgsm900', 0.15, 124, 914.8e6, 959.8e6],
    ['egsm900', 0.15, 975, 880.2e6, 925.2e6],
    ['rgsm900', 0.15, 955, 876.2e6, 921.2e6],
    ['dcs1800', 0.08, 512, 1710.2e6, 1805.2e6],
    ['pcs1900', 0.075, 810, 1909.8e6, 1989.8e6],
  ] as const)(
    'builds for the downlink of a physical array in %s',
    (band, spacingM, arfcn, up, down) => {
      const line = lineOf(8, spacingM);
      for (const deg of [-52, 47]) {
        const beamformer = new Beamformer({ estimator, band, spacingM, refine: true });
        const from = waveAt(line, deg, up);
        const { weights } = last(new Air().send(beamformer, 21, [{ from }], { arfcn: [arfcn] }));
        expect(gainDb(weights, waveAt(line, deg, down))).toBeGreaterThan(FULL_DB - 0.03);
        // Weights for the uplink's frequency would lose this much.
        expect(gainDb(weights, from)).toBeLessThan(FULL_DB - 0.15);
      }
    },
  );

  test('follows hopping, also while it holds', () => {
    const air = new Air();
    const line = lineOf(16, 0.08);
    const beamformer = new Beamformer({ estimator, antennas: 16, spacingM: 0.08, refine: true });
    const uplinkHz = (arfcn: number) => 1710.2e6 + 0.2e6 * (arfcn - 512);
    for (let burst = 0; burst < 40; burst++) {
      const [arfcn, next] = [0, 1].map(() => 512 + air.random.below(374));
      const sources = burst < 30 ? [{ from: waveAt(line, 50, uplinkHz(arfcn)) }] : [];
      const shape = { antennas: 16, arfcn: [arfcn], downlinkArfcn: [next] };
      const { weights } = beamformer.process(air.burst(sources, shape));
      const found = gainDb(weights, waveAt(line, 50, uplinkHz(next) + 95e6));
      expect(found).toBeGreaterThan(10 * Math.log10(16) - 0.1);
    }
  });

  test('keeps to the sector on the beacon, and steers again off it', () => {
    const air = new Air();
    const beamformer = new Beamformer({ estimator, beaconArfcns: [600] });
    for (const arfcn of [601, 600, 601, 600, 601, 600, 601, 600, 601]) {
      const answer = beamformer.process(air.burst([{ from: 35 }], { arfcn: [arfcn] }));
      expect(answer.state[0]).toBe(arfcn === 600 ? BeamState.sector : BeamState.acquiring);
      expect(gainDb(answer.weights, planeWave(35))).toBeCloseTo(arfcn === 600 ? 0 : FULL_DB, 1);
    }
  });
});

test.each([2, 3, 4, 6, 8, 12, 32])('the grid of %i antennas loses at most 0.55 dB', (antennas) => {
  const air = new Air();
  const beamformer = new Beamformer({ antennas, window: 1 });
  const losses = between(-60, 60, 0.7).map((deg) => {
    const { weights } = beamformer.process(air.burst([{ from: deg }], { antennas, snrDb: 60 }));
    return 10 * Math.log10(antennas) - gainDb(weights, planeWave(deg, antennas));
  });
  expect(Math.max(...losses)).toBeLessThan(0.56);
});

test('refine finds a point source to a quarter of a degree', () => {
  const air = new Air();
  const beamformer = new Beamformer({ refine: true, window: 1 });
  for (const deg of between(-60, 60, 1.3)) {
    const answer = beamformer.process(air.burst([{ from: deg }], { snrDb: 60 }));
    expect(Math.abs(answer.azimuthDeg[0] - deg)).toBeLessThan(0.25);
  }
});

test('confidence is the lead over the first sidelobe, 12.8 dB down on a line of eight', () => {
  const answer = last(new Air().send(new Beamformer(), 21, [{ from: 0 }], { snrDb: 40 }));
  expect(Math.abs(answer.confidenceDb[0] - 12.8)).toBeLessThan(0.5);
});

test('a taper holds the sidelobes at its level', () => {
  const beamformer = new Beamformer({ sidelobeDb: 30 });
  const { weights, powerDb } = beamformer.process(new Air().burst([{ from: 0 }]));
  const peak = gainDb(weights, planeWave(0));
  const sidelobes = between(23, 90, 0.1).map((deg) => gainDb(weights, planeWave(deg)));
  expect(Math.max(...sidelobes) - peak).toBeCloseTo(-30, 1);
  expect(powerDb[0]).toBeCloseTo(-peak, 3);
});

test('quantized weights have equal sizes and whole steps of phase', () => {
  const { weights, powerDb } = new Beamformer({ phaseBits: 3 }).process(
    new Air().burst([{ from: 35 }]),
  );
  for (let k = 0; k < 16; k += 2) {
    const steps = (Math.atan2(weights[k + 1], weights[k]) * RADIAN) / 45;
    expect(steps).toBeCloseTo(Math.round(steps), 4);
    expect(Math.hypot(weights[k], weights[k + 1])).toBeCloseTo(8 ** -0.5, 5);
  }
  expect(gainDb(weights, planeWave(35))).toBeGreaterThan(FULL_DB - 0.4);
  expect(powerDb[0]).toBeCloseTo(-gainDb(weights, planeWave(35)), 3);
});

test.each([4, 8, 16])('a broadened beam of %i covers the sector from every element', (antennas) => {
  const beamformer = new Beamformer({ antennas, sectorBeam: 'broadened' });
  const { weights } = beamformer.process(new Air().burst([], { antennas }));
  const pattern = between(-60, 60).map((deg) => gainDb(weights, planeWave(deg, antennas)));
  // The two end elements alone ripple the pattern by ±2/m, which for four is 3 dB down.
  expect(Math.min(...pattern)).toBeGreaterThan(antennas === 4 ? -3.3 : -2.5);
  for (let k = 0; k < 2 * antennas; k += 2) {
    expect(Math.hypot(weights[k], weights[k + 1])).toBeCloseTo(antennas ** -0.5, 5);
  }
});

test('hysteresis keeps a mobile between two beams on one, and still follows it away', () => {
  const switchesWith = (hysteresisDb: number) => {
    const air = new Air();
    const beamformer = new Beamformer({ hysteresisDb });
    air.send(beamformer, 300, [{ from: 2.75 }], { snrDb: 5 });
    const { beamSwitches } = beamformer.counters();
    expect(last(air.send(beamformer, 21, [{ from: 11 }])).azimuthDeg[0]).toBe(11);
    return beamSwitches;
  };
  expect(switchesWith(0)).toBeGreaterThan(5);
  expect(switchesWith(1)).toBe(0);
});
