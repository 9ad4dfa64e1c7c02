import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import type { Complex, LinkCalibration } from '../../src/array/calibration.js';
import { resolveSettings } from '../../src/beamformer/options.js';
import { withTables } from '../../src/calibration/link-tables.js';
import { Random } from '../../src/simulation/random.js';
import { scratchFolder } from '../support/cli.js';
import {
  coupled,
  leakyCoupling,
  planeWave,
  randomChains,
  through,
} from '../support/planted-array.js';

const cables = randomChains(new Random(1));
const measured = (azimuthDeg: number) =>
  through(cables, coupled(leakyCoupling(), planeWave(azimuthDeg)));

function load(
  responseAt: (azimuthDeg: number) => Complex[],
  stepDeg = 5,
  megahertz = 1842.5,
  [fromDeg, toDeg] = [-60, 60],
) {
  const manifold = join(scratchFolder(), 'm.csv');
  const length = (toDeg - fromDeg) / stepDeg + 1;
  const rows = Array.from({ length }, (_, row) => fromDeg + stepDeg * row).flatMap((azimuthDeg) =>
    responseAt(azimuthDeg).map((value, k) => [azimuthDeg, k, ...value, megahertz]),
  );
  writeFileSync(manifold, ['azimuth,element,re,im,frequency_mhz', ...rows].join('\n'));
  const base: LinkCalibration = { branchGains: cables, coupling: leakyCoupling() };
  return withTables(base, { manifold }, resolveSettings(), 'transmit');
}

test('a manifold replaces the coupling and keeps the gains', () => {
  expect(load(measured)).toMatchObject({
    branchGains: cables,
    coupling: undefined,
    manifold: { frequencyHz: 1842.5e6 },
  });
});

test.each<[string, (azimuthDeg: number) => Complex[]]>([
  ['azimuths of the other sign', (azimuthDeg) => measured(-azimuthDeg)],
  ['elements counted from the other end', (azimuthDeg) => measured(azimuthDeg).toReversed()],
  ['phases of the other sign', (azimuthDeg) => measured(azimuthDeg).map(([re, im]) => [re, -im])],
])('a manifold with %s is refused', (_, responseAt) => {
  for (const stepDeg of [1, 20]) expect(() => load(responseAt, stepDeg)).toThrow('mirror image');
});

test.each([1, -1])('a manifold with broadside at 90° is refused, turning by %d', (sign) => {
  const fromAxis = (angleDeg: number) => measured(sign * (angleDeg - 90));
  for (const span of [
    [0, 180],
    [30, 150],
    [0, 360],
  ] as [number, number][]) {
    for (const stepDeg of [2, 30]) {
      expect(() => load(fromAxis, stepDeg, 1842.5, span)).toThrow('broadside at 90°');
    }
  }
});

test('a full turn is read, whatever its back lobes', () => {
  const random = new Random(2);
  const turntable = (angleDeg: number) =>
    angleDeg <= 75 || angleDeg >= 285 ? measured(angleDeg) : randomChains(random);
  for (const stepDeg of [2, 30]) {
    for (const responseAt of [measured, turntable]) {
      expect(load(responseAt, stepDeg, 1842.5, [0, 360]).manifold).toBeDefined();
    }
  }
});

test('a manifold may come from the other link, but not from another band', () => {
  expect(load(measured, 20, 1747.5).manifold?.frequencyHz).toBe(1747.5e6);
  expect(() => load(measured, 20, 940)).toThrow('expected a frequency in dcs1800, got 940 MHz');
});
