import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import type { Complex } from '../../src/array/calibration.js';
import { availableSimd } from '../../src/addon/load.js';
import { engineAddon } from '../../src/beamformer/native.js';
import { engineConfig } from '../../src/beamformer/engine-config.js';
import { resolveSettings } from '../../src/beamformer/options.js';
import { solveSicr } from '../../src/beamformer/sicr-solver.js';
import { fitSpread } from '../../src/beamformer/spread-fit.js';
import { addOuterProduct } from '../../src/simulation/covariance.js';
import { gaaCovariance } from '../../src/simulation/gaa.js';
import { mean } from '../../src/array/statistics.js';
import { planeWave, product, sum } from '../support/planted-array.js';
import { Air } from './scene.js';

type Case = { name: string; value: number } & Record<
  'signal' | 'interference' | 'vector',
  number[]
>;
const cases: Case[] = JSON.parse(
  readFileSync(new URL('../../fixtures/eigen-cases.json', import.meta.url), 'utf8'),
);

const pairs = (parts: ArrayLike<number>) =>
  Array.from({ length: parts.length / 2 }, (_, k): Complex => [parts[2 * k], parts[2 * k + 1]]);

describe.each(availableSimd())('%s', (simd) => {
  test.each(cases)("the eigenpair is SciPy's: $name", ({ signal, interference, value, vector }) => {
    const found = engineAddon().dominantEigenpair(
      simd,
      vector.length / 2,
      Float64Array.from(signal),
      Float64Array.from(interference),
    )!;
    expect(found.value / value).toBeCloseTo(1, 8);
    const mine = pairs(found.vector);
    const overlap = sum(pairs(vector).map(([re, im], k) => product([re, -im], mine[k])));
    expect(Math.hypot(...overlap)).toBeCloseTo(1, 10);
  });
});

test('a singular or empty matrix has no solution', () => {
  const ray = gaaCovariance(4, 0.5, 20, 0);
  const full = gaaCovariance(4, 0.5, 0, 30);
  expect(solveSicr(ray, full)).toBeDefined();
  expect(solveSicr(full, ray)).toBeUndefined();
  expect(solveSicr(new Float64Array(32), full)).toBeUndefined();
  expect(
    solveSicr(
      full.map(() => NaN),
      full,
    ),
  ).toBeUndefined();
});

test("the compensation matrix has example 2.1's worst error, 0.83% at 4 antennas", () => {
  const spacings = [890, 935].map((mhz) => (0.4 * mhz) / 960);
  const errors = Array.from({ length: 19 }, (_, i) => {
    const antennas = i + 2;
    const config = engineConfig(resolveSettings({ antennas, spacingWavelengths: 0.4 }));
    const matrix = pairs(engineAddon().compensationMatrix(config, 890 / 960, 935 / 960));
    let worst = 0;
    for (let deg = -90; deg <= 90; deg++) {
      const [up, down] = spacings.map((spacing) => planeWave(deg, antennas, spacing));
      const squares = down.map(([re, im], row) => {
        const made = sum(up.map((value, k) => product(matrix[row * antennas + k], value)));
        return (made[0] - re) ** 2 + (made[1] - im) ** 2;
      });
      worst = Math.max(worst, mean(squares));
    }
    return 100 * worst;
  });
  expect(Math.max(...errors)).toBeCloseTo(0.83, 2);
  expect(errors.indexOf(Math.max(...errors)) + 2).toBe(4);
});

test.each([
  [0, 3],
  [-40, 6],
  [55, 10],
])('the fit returns R(%i°, %i°) itself', (azimuthDeg, spreadDeg) => {
  const [fit] = fitSpread([gaaCovariance(8, 0.5, azimuthDeg, spreadDeg).map((x) => 5 * x)]);
  expect(fit!.azimuthDeg).toBeCloseTo(azimuthDeg, 1);
  expect(fit!.spreadDeg).toBeCloseTo(spreadDeg, 1);
  expect(fit!.power).toBeCloseTo(5, 1);
});

test.each([3, 6])('from 50 noisy snapshots the fit of %i° is unbiased', (spreadDeg) => {
  const air = new Air();
  const covariances = Array.from({ length: 100 }, () => {
    const covariance = new Float64Array(128);
    for (let snapshot = 0; snapshot < 50; snapshot++) {
      const parts = air.cluster(20, spreadDeg).flat();
      addOuterProduct(
        covariance,
        parts.map((part) => part + 0.2 * air.random.gaussian()),
      );
    }
    return covariance;
  });
  const fits = fitSpread(covariances);
  expect(Math.abs(mean(fits.map((fit) => fit!.spreadDeg)) - spreadDeg)).toBeLessThan(0.2);
  expect(Math.abs(mean(fits.map((fit) => fit!.azimuthDeg)) - 20)).toBeLessThan(0.5);
});

test('an empty covariance has no fit', () => {
  expect(fitSpread([new Float64Array(128)])).toEqual([undefined]);
});
