import { describe, expect, it } from 'vitest';
import { toDb } from '../../src/array/decibels.js';
import { resolveSettings } from '../../src/beamformer/options.js';
import { fitSections, pairSections, SectionCutter } from '../../src/evaluation/nulling.js';
import { gaaCovariance } from '../../src/simulation/gaa.js';

const settings = resolveSettings();

/** Sections at these azimuths, with the power and the spread given and a little noise. */
function routeOf(azimuthsDeg: number[], spreadDeg = 0, power = 1) {
  const sections = azimuthsDeg.map((trueAzimuthDeg) => ({
    trueAzimuthDeg,
    covariance: gaaCovariance(8, 0.5, trueAzimuthDeg, spreadDeg).map(
      (value, at) => power * (value + (at % 18 === 0 ? 1e-7 : 0)),
    ),
  }));
  return fitSections(sections, settings);
}

/** |aᴴb|² / 64 of two plane waves. */
function overlap(aDeg: number, bDeg: number) {
  const half =
    (Math.PI / 2) * (Math.sin((aDeg * Math.PI) / 180) - Math.sin((bDeg * Math.PI) / 180));
  return (Math.sin(8 * half) / Math.sin(half) / 8) ** 2;
}

describe('chapter 7’s analysis', () => {
  it('sums the taps of each burst, and the outer products of fifty bursts', () => {
    const cutter = new SectionCutter();
    // The two taps add up to [1, 2j].
    for (let n = 0; n < 120; n++) cutter.add([3, 0, 0, 1, -2, 0, 0, 1], 2, n);
    expect(cutter.sections.map((section) => section.trueAzimuthDeg)).toEqual([24.5, 74.5]);
    expect([...cutter.sections[1].covariance]).toEqual([50, 0, 0, -100, 0, 100, 200, 0]);
  });

  it('nulls a plane wave by what the matrix inversion lemma gives, at any level', () => {
    const [{ performance }] = pairSections(
      [routeOf([10, 10]), routeOf([30, 30], 0, 1e-4)],
      settings,
    );
    const [shared, kept] = [overlap(10, 30), 1.3161 / (8 + 1.3161)];
    const expectedDb = toDb((1 - shared * (1 - kept)) ** 2 / (shared * kept ** 2));
    expect(toDb(performance.noNull)).toBeCloseTo(-toDb(shared), 2);
    expect(toDb(performance.generalizedSicr)).toBeCloseTo(expectedDb, 1);
    expect(Math.abs(toDb(performance.sicr) - expectedDb)).toBeLessThan(1);
  });

  it('finds SICR, generalized SICR and the model alike where the model is true', () => {
    const routes = [routeOf([-20, -20], 3), routeOf([5, 5], 3, 100)] as const;
    const [{ performance, sections }] = pairSections(routes, settings);
    expect(sections[1]).toMatchObject({
      azimuthDeg: expect.closeTo(5, 0),
      spreadDeg: expect.closeTo(3, 0),
    });
    expect(toDb(performance.generalizedSicr)).toBeCloseTo(toDb(performance.model3), 2);
    for (const key of ['sicr', 'structured'] as const) {
      expect(toDb(performance[key])).toBeCloseTo(toDb(performance.model3), 0);
    }
    expect(toDb(performance.model6)).toBeLessThan(toDb(performance.model3) - 3);
  });

  it('uses weights that are one section old, and skips the section after a route starts again', () => {
    const pairs = pairSections([routeOf([0, 20, 20, 20, 20]), routeOf([40, 0, -30])], settings);
    expect(pairs.map(({ sections }) => sections[1].trueAzimuthDeg)).toEqual([0, -30, 0]);
    // The beam still points at 0°, where the other mobile now is.
    expect(toDb(pairs[0].performance.noNull)).toBeCloseTo(toDb(overlap(0, 20)), 2);
    expect(toDb(pairs[0].performance.generalizedSicr)).toBeLessThan(-10);
  });
});
