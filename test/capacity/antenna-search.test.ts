import { describe, expect, it } from 'vitest';
import { fewestAntennas, nearMiss, THESIS_LAYOUTS } from '../../src/capacity/antenna-search.js';
import { outageOf } from '../../src/capacity/outage.js';
import { type Plan, REFERENCE_PLAN } from '../../src/capacity/plan.js';

const question = (change: Partial<Plan>, wantedGain: number) => ({
  plan: { ...REFERENCE_PLAN, ...change },
  wantedGain,
  layouts: THESIS_LAYOUTS,
  maxAntennas: 32,
});

describe("the thesis's section 4.3.4, with the reuses of figures 4.9 to 4.13", () => {
  it.each([
    ['rcs-won', 'geometric', 3, 5, { k: 3, s: 1 }],
    ['rcs-win', 'geometric', 3, 3, { k: 1, s: 3 }],
    ['ssfr', 'geometric', 27 / 7, 5, { k: 7, s: 1, d: 3 }],
    ['ssfr', 'geometric', 10, 18, { k: 7, s: 1, d: 8 }],
    ['ssfr', 'signal', 9, 8, { k: 4, s: 1, d: 4 }],
  ] as const)(
    '%s, %s, gain %d: %d antennas ± 1',
    async (system, handover, gain, published, reuse) => {
      const { found } = await fewestAntennas(question({ system, handover }, gain), outageOf);
      expect(found!.plan).toMatchObject(reuse);
      expect(Math.abs(found!.plan.antennas - published)).toBeLessThanOrEqual(1);
    },
  );
});

describe('the search', () => {
  it.each(['analytic', 'simulation'] as const)(
    'finds the first count that passes: %s',
    async (method) => {
      for (const needed of [1, 2, 7, 8, 9, 20, 21]) {
        const asked = { ...question({ method }, 9), targetOutage: 0.02, maxAntennas: 20 };
        const { found } = await fewestAntennas(asked, async (plan) => ({
          plan,
          outage: plan.antennas >= needed ? 0.02 : 0.021,
        }));
        expect(found?.plan.antennas).toBe(needed <= 20 ? needed : undefined);
      }
    },
  );

  it('offers the step just short of a gain only where that saves antennas', async () => {
    const near = async (gain: number) =>
      (await nearMiss(await fewestAntennas(question({ system: 'ssfr' }, gain), outageOf), outageOf))
        ?.plan;
    expect(await near(4)).toMatchObject({ k: 7, s: 1, d: 3, antennas: 5 });
    expect(await near(5)).toBeUndefined();
  });
});
