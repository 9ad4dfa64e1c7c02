import { describe, expect, it } from 'vitest';
import { fromDb, toDb } from '../../src/array/decibels.js';
import { toDegrees } from '../../src/array/geometry.js';
import { weightsFor } from '../../src/capacity/beams.js';
import { closedFormOutage } from '../../src/capacity/closed-form.js';
import { normalTail, powerSum } from '../../src/capacity/log-normal.js';
import { leakagePastNull, strengthLimit } from '../../src/capacity/nulling.js';
import { type Plan, REFERENCE_PLAN } from '../../src/capacity/plan.js';
import { quadraticForm } from '../../src/simulation/covariance.js';
import { gaaCovariance } from '../../src/simulation/gaa.js';
import { Random } from '../../src/simulation/random.js';
import { mean, standardDeviation } from '../../src/array/statistics.js';

const outage = (change: Partial<Plan>) => closedFormOutage({ ...REFERENCE_PLAN, ...change });

describe('log-normal arithmetic', () => {
  it('has the tabulated normal tail', () => {
    expect(normalTail(1.959964)).toBeCloseTo(0.025, 6);
    expect(normalTail(-1)).toBeCloseTo(0.841345, 6);
  });

  it('sums two powers as random draws do', () => {
    const random = new Random(7);
    const draw = (meanDb: number, deviationDb: number) =>
      fromDb(meanDb + deviationDb * random.gaussian());
    const sumsDb = Float64Array.from({ length: 200_000 }, () => toDb(draw(0, 4) + draw(-3, 8)));
    const sum = powerSum({ meanDb: 0, deviationDb: 4 }, { meanDb: -3, deviationDb: 8 });
    expect(sum.meanDb).toBeCloseTo(mean(sumsDb), 1);
    expect(sum.deviationDb).toBeCloseTo(standardDeviation(sumsDb), 1);
  });
});

describe('leakage past a null', () => {
  it.each([
    [4, 0, 3],
    [10, 3, 20],
    [10, 6, 0.5],
  ])(
    "is what the daemon's solver leaves: %d antennas, %d°, strength %d",
    (antennas, spreadDeg, gainRatio) => {
      const spacing = 1 / Math.sqrt(3);
      const covariance = gaaCovariance(antennas, spacing, 0, spreadDeg);
      const leaks = Array.from({ length: 1000 }, (_, i) => {
        const azimuthDeg = toDegrees(Math.asin((Math.sqrt(3) * (i - 499.5)) / 1000));
        const own = gaaCovariance(antennas, spacing, azimuthDeg, 0);
        return (
          gainRatio * quadraticForm(covariance, weightsFor(own, [{ covariance, gainRatio }], 1))
        );
      });
      expect(leakagePastNull(antennas, spreadDeg)(gainRatio) / mean(leaks)).toBeCloseTo(1, 3);
    },
  );

  it('is inverted by the table to within 0.1 dB', () => {
    const limitDb = strengthLimit(12, 6);
    for (const spreadDeg of [0, 0.3, 1.7, 5, 6]) {
      for (const strengthDb of [-45, -11, 3, 17]) {
        const leakageDb = toDb(leakagePastNull(12, spreadDeg)(fromDb(strengthDb)));
        expect(Math.abs(limitDb(leakageDb, spreadDeg) - strengthDb)).toBeLessThan(0.1);
      }
    }
  });
});

describe('the closed forms', () => {
  it("give the reference network the thesis's 2.2%, within 0.3", () => {
    expect(Math.abs(outage({}) - 0.022)).toBeLessThan(0.003);
  });

  // From the thesis's equations written out in NumPy: explicit weights for every sharer, a direct
  // solve at each phase step, and the moments of each log-normal sum by a double integral.
  it.each<[Partial<Plan>, number]>([
    [{ k: 3, s: 1, antennas: 5 }, 0.018341],
    [{ system: 'rcs-win', k: 1, s: 3, antennas: 3 }, 0.016803],
    [{ system: 'rcs-win', k: 1, s: 1, antennas: 10, spreadDeg: 6 }, 0.136841],
    [{ system: 'rcs-win', k: 1, s: 1, antennas: 7, handover: 'signal' }, 0.02755],
    [{ system: 'ssfr', k: 1, s: 3, d: 3, antennas: 10 }, 0.072523],
    [{ system: 'ssfr', k: 7, s: 1, d: 3, antennas: 5 }, 0.01774],
    [{ system: 'ssfr', k: 4, s: 1, d: 4, antennas: 8, handover: 'signal' }, 0.014906],
  ])('agree with a separate computation for %o', (plan, expected) => {
    expect(outage(plan) / expected).toBeCloseTo(1, 2);
  });

  it('gain nothing from nulling with one antenna, or where no mobile is strong enough', () => {
    expect(outage({ system: 'rcs-win' })).toBeCloseTo(outage({}), 6);
    const dense = { k: 1, s: 1, antennas: 6 };
    expect(outage({ ...dense, system: 'rcs-win', threshold: 1e5 })).toBeCloseTo(outage(dense), 4);
  });

  it('treat a half-loaded network as one whose calls talk half as much', () => {
    expect(outage({ k: 2, s: 1, antennas: 4 })).toBeCloseTo(
      outage({ k: 1, s: 1, antennas: 4, activity: 0.25 }),
      12,
    );
  });

  it('lose every call where one antenna serves two on a channel', () => {
    expect(outage({ system: 'ssfr', d: 2 })).toBeCloseTo(1, 9);
  });

  it('hurt less where the spread falls with distance', () => {
    for (const system of ['rcs-win', 'ssfr'] as const) {
      const plan = { system, k: 1, antennas: 10, spreadDeg: 6, d: system === 'ssfr' ? 3 : 1 };
      expect(outage({ ...plan, nearRadius: 0.35 })).toBeLessThan(0.9 * outage(plan));
    }
  });
});
