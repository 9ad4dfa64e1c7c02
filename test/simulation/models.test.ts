import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { toDb } from '../../src/array/decibels.js';
import { elementPower } from '../../src/simulation/covariance.js';
import { cosinePattern, sectorPattern } from '../../src/simulation/element-patterns.js';
import { rankShares } from '../../src/evaluation/nulling.js';
import { gaaCovariance } from '../../src/simulation/gaa.js';
import { channelModel } from '../../src/simulation/models.js';
import { Random } from '../../src/simulation/random.js';
import type { Rays } from '../../src/simulation/rays.js';
import { Route } from '../../src/simulation/route.js';
import { resolveScenario, type ScenarioOptions } from '../../src/simulation/scenario.js';
import { mean, standardDeviation, sum } from '../../src/array/statistics.js';
import { TU_SCATTERERS } from '../../src/simulation/tu-scatterers.js';

type MobileOptions = NonNullable<ScenarioOptions['mobiles']>[number];

const CARRIER_HZ = 1710e6;
const WAVELENGTH_M = 299_792_458 / CARRIER_HZ;
const LINE = Array.from({ length: 8 }, (_, k) => [0, k / 2] as const);
const range = (length: number) => Array.from({ length }, (_, i) => i);

function routeOf(options: MobileOptions, seed = 0, shadowingDb = 0) {
  const [mobile] = resolveScenario({ mobiles: [{ azimuthDeg: 0, ...options }] }).mobiles;
  const journey = { ...mobile, azimuthDeg: mobile.azimuthDeg as number, shadowingDb };
  return new Route(channelModel(mobile, 'omni'), journey, new Random(seed));
}

/** The power-weighted mean and standard deviation of the rays' azimuths. */
function angles(rays: Rays) {
  const degrees = range(rays.count).map(
    (n) => (Math.atan2(rays.right[n], rays.forward[n]) * 180) / Math.PI,
  );
  const moment = (order: number) =>
    sum(degrees.map((deg, n) => deg ** order * rays.amplitude[n] ** 2)) / rays.power;
  return { meanDeg: moment(1), spreadDeg: Math.sqrt(moment(2) - moment(1) ** 2) };
}

/** The narrow-band channel at one element, with a mean power of 1. */
function response({ rays, leftM }: Route, frequencyHz = CARRIER_HZ) {
  const { vectors } = rays.paths([[0, 0]], frequencyHz, leftM);
  const part = (k: number) => sum(vectors.filter((_, i) => i % 2 === k)) / Math.sqrt(rays.power);
  return [part(0), part(1)];
}

/** E{a·conj(b)} as [re, im]. */
const correlation = (pairs: number[][][]) => [
  mean(pairs.map(([a, b]) => a[0] * b[0] + a[1] * b[1])),
  mean(pairs.map(([a, b]) => a[1] * b[0] - a[0] * b[1])),
];

describe('TU and BU', () => {
  it('hold the scatterers of table 2.1', () => {
    const lines = readFileSync('fixtures/thesis/tu-scatterers.csv', 'utf8').trim().split('\n');
    expect(TU_SCATTERERS).toEqual(lines.slice(1).map((l) => l.split(',').slice(-3).map(Number)));
  });

  it.each([
    [1000, 10.5],
    [2000, 5.1],
  ])('TU at %i m has an angular spread of %f°, about the mobile', (distanceM, expected) => {
    const { meanDeg, spreadDeg } = angles(routeOf({ distanceM, azimuthDeg: 25 }).rays);
    expect(Math.abs(spreadDeg - expected)).toBeLessThan(0.1);
    expect(Math.abs(meanDeg - 25)).toBeLessThan(0.2 * expected);
  });

  it('TU has the published delay spread: 1.07 µs about zero, 0.82 µs about the mean', () => {
    const powers = new Map<number, number>();
    for (const seed of range(600)) {
      const { delaySteps, vectors } = routeOf({}, seed).rays.paths([[0, 0]], CARRIER_HZ);
      delaySteps.forEach((steps, i) => {
        const us = (steps / 32) * (48 / 13);
        powers.set(us, (powers.get(us) ?? 0) + vectors[2 * i] ** 2 + vectors[2 * i + 1] ** 2);
      });
    }
    const moment = (order: number) => sum([...powers].map(([us, power]) => power * us ** order));
    const [first, second] = [moment(1) / moment(0), moment(2) / moment(0)];
    expect(Math.abs(Math.sqrt(second) - 1.071)).toBeLessThan(0.04);
    expect(Math.abs(Math.sqrt(second - first ** 2) - 0.82)).toBeLessThan(0.04);
  });

  it('BU adds a cluster 45° aside, 5 dB weaker and 5.1 µs later', () => {
    const { rays } = routeOf({ model: 'bu' });
    const [tu, share] = [routeOf({}).rays, 1 / (1 + 10 ** 0.5)];
    expect(toDb(rays.power / tu.power - 1)).toBeCloseTo(-5, 2);
    expect(angles(rays).meanDeg - angles(tu).meanDeg).toBeCloseTo(-45 * share, 1);
    // The detour by the second cluster is the chord 2 · 2000 m · sin 22.5°.
    const late = (of: Rays) => Math.max(...of.delaySteps) / 32 / (13 / 48);
    expect(late(rays) - late(tu)).toBeGreaterThan(3);
  });

  it('shadow by 8 dB, with a correlation of 1/e after 110 m', () => {
    const levels = range(500).map((seed) => {
      // Two sections, of 5 m and a jump of 50 m each.
      const route = routeOf({ jumpM: 50, speedKmh: 500, distanceM: 1000 }, seed, 8);
      const before = toDb(route.rays.power);
      for (let frame = 0; frame < 16; frame++) route.step();
      return [before, toDb(route.rays.power)];
    });
    expect(Math.abs(standardDeviation(levels.flat()) - 8)).toBeLessThan(0.6);
    const kept = mean(levels.map(([a, b]) => a * b)) / mean(levels.flat().map((db) => db * db));
    expect(Math.abs(kept - 1 / Math.E)).toBeLessThan(0.1);
  });
});

describe('the cluster models', () => {
  it('GAA has the covariance of (2.33), both from its rays and from its fading', () => {
    const expected = gaaCovariance(8, 0.5, 20, 3);
    const options = { model: 'gaa', azimuthDeg: 20, spreadDeg: 3 } as const;
    const fromRays = routeOf(options).rays.covariance(LINE);
    fromRays.forEach((value, i) => expect(Math.abs(value - expected[i])).toBeLessThan(0.02));
    const fades = range(3000).map((seed) => routeOf(options, seed).rays.paths(LINE, CARRIER_HZ));
    const [re, im] = correlation(
      fades.map(({ vectors: v }) => [
        [v[0], v[1]],
        [v[10], v[11]],
      ]),
    );
    expect(Math.hypot(re - expected[10], im - expected[11])).toBeLessThan(0.06);
  });

  it.each([
    [0, 6, 0.6805, 0.9366],
    [60, 6, 0.88, 0.9935],
    [0, 3, 0.88, 0.9935],
    [60, 3, 0.9661, 0.9995],
  ])('R(%i°, %i°) has the m1 and m2 of table 7.1', (azimuthDeg, spreadDeg, m1, m2) => {
    const shares = rankShares(gaaCovariance(8, 0.5, azimuthDeg, spreadDeg));
    expect(shares[0]).toBeCloseTo(m1, m1 === 0.88 ? 2 : 4);
    expect(shares[1]).toBeCloseTo(m2, 4);
  });

  it('GAAO loses 35 dB a decade, and its spread falls beyond the given distance', () => {
    const at = (distanceM: number) =>
      routeOf({ model: 'gaao', spreadDeg: 6, spreadFallsBeyondM: 1000, distanceM }).rays;
    expect(toDb(at(300).power / at(3000).power)).toBeCloseTo(35, 6);
    expect(angles(at(300)).spreadDeg).toBeCloseTo(6, 2);
    expect(angles(at(3000)).spreadDeg).toBeCloseTo(2, 2);
  });

  it('GWSSUS takes any directions, with a delay for each cluster', () => {
    const directions = [{ offsetDeg: -10 }, { offsetDeg: 10 }];
    const clusters = [
      { directions },
      { offsetDeg: 30, powerDb: -3.0103, delayUs: 48 / 13, spreadDeg: 0 },
    ];
    const { rays } = routeOf({ model: 'gwssus', clusters });
    expect(rays.delaySteps).toEqual([0, 32]);
    expect(elementPower(rays.covariance(LINE))).toBeCloseTo(1.5, 4);
    expect(angles(rays).meanDeg).toBeCloseTo(10, 3);
    expect(angles(rays).spreadDeg).toBeCloseTo(Math.sqrt((400 + 0 + 400) / 3), 3);
  });
});

describe.each(['tu', 'bu', 'gaao', 'gaa', 'gwssus'] as const)('the fading of %s', (model) => {
  const routes = () => range(2000).map((seed) => routeOf({ model }, seed));

  it('has Rayleigh amplitudes', () => {
    const powers = routes().map((route) => Math.hypot(...response(route)) ** 2);
    const gaps = powers
      .sort((a, b) => a - b)
      .map((power, i) => Math.abs(1 - Math.exp(-power) - i / powers.length));
    // Kolmogorov and Smirnov's bound at 0.1%.
    expect(Math.max(...gaps)).toBeLessThan(1.95 / Math.sqrt(powers.length));
  });

  it('is the same 20 kHz away, and independent from 10 MHz on and on the downlink', () => {
    const all = routes();
    const apart = (hz: number) =>
      Math.hypot(...correlation(all.map((r) => [response(r), response(r, CARRIER_HZ + hz)])));
    expect(apart(20e3)).toBeGreaterThan(0.9);
    // The thesis's rule for independence (2.F).
    for (const hz of [10e6, 45e6, 95e6]) expect(apart(hz)).toBeLessThan(0.3);
  });

  it('has the classical Doppler spectrum, up to speed over wavelength', () => {
    const [frames, speedKmh] = [128, 30];
    const highest = ((speedKmh / 3.6) * (0.12 / 26) * frames) / WAVELENGTH_M;
    const spectrum = new Array<number>(frames / 2 + 1).fill(0);
    for (const seed of range(40)) {
      const route = routeOf({ model, speedKmh }, seed);
      const series = range(frames).map((n) => {
        const hann = Math.sin((Math.PI * n) / frames) ** 2;
        const value = response(route).map((part) => hann * part);
        route.step();
        return value;
      });
      for (let bin = 1 - frames / 2; bin <= frames / 2; bin++) {
        const tone = (n: number) =>
          [0, 0.25].map((lag) => Math.cos(2 * Math.PI * ((bin * n) / frames - lag)));
        spectrum[Math.abs(bin)] +=
          Math.hypot(...correlation(series.map((v, n) => [v, tone(n)]))) ** 2;
      }
    }
    const below = (bin: number) => sum(spectrum.slice(0, Math.round(bin + 0.5))) / sum(spectrum);
    expect(below(highest + 3)).toBeGreaterThan(0.999);
    // (2/π)·asin(f / highest) of the power lies below f. TU's few strong scatterers are lumpy.
    for (const share of [0.5, 0.85]) {
      const gap = Math.abs(below(share * highest) - (2 / Math.PI) * Math.asin(share));
      expect(gap).toBeLessThan(model.endsWith('u') ? 0.12 : 0.05);
    }
  });
});

describe('the element patterns', () => {
  it('follow (4.1) and (6.56)', () => {
    expect([0, 60, 120].map(cosinePattern)).toEqual([1, expect.closeTo(0.25), 0]);
    const db = [0, -60, 105, 170].map((deg) => toDb(sectorPattern(deg)));
    expect(db).toEqual([0, -3.01, -20, -35].map((value) => expect.closeTo(value)));
  });
});
