import { describe, expect, it } from 'vitest';
import { closedFormOutage } from '../../src/capacity/closed-form.js';
import { losesTooMany } from '../../src/capacity/hopping.js';
import { randomNetwork } from '../../src/capacity/network.js';
import { outageInterval, outageOf } from '../../src/capacity/outage.js';
import { type Plan, REFERENCE_PLAN } from '../../src/capacity/plan.js';
import { Random } from '../../src/simulation/random.js';

const DENSE: Plan = { ...REFERENCE_PLAN, k: 1, s: 1, antennas: 10 };
const SSFR: Plan = { ...DENSE, system: 'ssfr', s: 3, d: 3 };

async function simulate(plan: Plan, drops: number) {
  const { outage, simulated } = await outageOf({ ...plan, method: 'simulation' }, { drops });
  return { outage, ...simulated! };
}

/** The closed forms are approximations: they may miss the interval by a tenth of their value. */
function expectAgreement([low, high]: readonly number[], closedForm: number) {
  expect(low).toBeLessThan(1.1 * closedForm);
  expect(high).toBeGreaterThan(0.9 * closedForm);
}

/**
 * One antenna with K=1 and S=3, with none of the planner's code: mobiles anywhere, kept where the
 * home sector serves them best, and every pattern of talking interferers counted exactly.
 */
function directOutage(mobiles: number) {
  const random = new Random(5);
  const sites = [0, 1, 2, 3, 4, 5].map((i) =>
    [Math.cos, Math.sin].map((f) => Math.sqrt(3) * f((i * Math.PI) / 3)),
  );
  const shadow = () => 10 ** (0.8 * Math.SQRT1_2 * random.gaussian());
  let outages = 0;
  for (let kept = 0; kept < mobiles;) {
    const [x, y] = [random.uniform(0, 2), random.uniform(-2, 2)];
    const gain = ([a, b]: number[], sector: number) =>
      Math.hypot(x - a, y - b) ** -3.5 *
      Math.max(0, Math.cos(Math.atan2(y - b, x - a) - (2 * Math.PI * sector) / 3)) ** 2;
    const own = gain([0, 0], 0);
    if ([[0, 0], ...sites].some((site) => [0, 1, 2].some((s) => gain(site, s) > own))) continue;
    kept++;
    const carrier = own * shadow();
    const ratios = sites.map((site) => (10 ** 0.3 * gain(site, 0) * shadow()) / carrier);
    const sums = ratios.reduce((all, ratio) => [...all, ...all.map((sum) => sum + ratio)], [0]);
    if (sums.reduce((lost, sum) => lost + sum / (1 + sum), 0) > 0.2 * sums.length) outages++;
  }
  return outages / mobiles;
}

it('gives the outage that a direct computation does, for one antenna', async () => {
  const { outage } = await simulate({ ...REFERENCE_PLAN, k: 1 }, 150);
  expect(Math.abs(outage - directOutage(30_000))).toBeLessThan(0.012);
});

describe("the thesis's section 4.3.3 and example 4.1", () => {
  it('agrees with the closed form of rcs-won, and needs 62 dB of power control', async () => {
    const { interval, powerRangeDb } = await simulate(DENSE, 40);
    expectAgreement(interval, closedFormOutage(DENSE));
    expect(Math.abs(powerRangeDb - 62)).toBeLessThan(4);
  });

  it('loses most of the worth of nulling with e=0.3, which needs 20 dB', async () => {
    const plan: Plan = { ...DENSE, system: 'rcs-win', spreadDeg: 0 };
    const [full, partial] = [
      await simulate(plan, 16),
      await simulate({ ...plan, powerExponent: 0.3 }, 16),
    ];
    expectAgreement(full.interval, closedFormOutage(plan));
    expect(partial.interval[0]).toBeGreaterThan(full.interval[1]);
    expect(Math.abs(partial.powerRangeDb - 20)).toBeLessThan(4);
  });

  it.each(['geometric', 'signal'] as const)(
    'agrees for ssfr with 16 channels to a group: %s',
    async (handover) => {
      const plan = { ...SSFR, handover, spreadDeg: 6 };
      expectAgreement(
        (await simulate({ ...plan, powerGroups: 1 }, 60)).interval,
        closedFormOutage(plan),
      );
    },
  );

  it('does worse than the closed form of ssfr with four groups, which need 30 dB', async () => {
    const plan = { ...SSFR, spreadDeg: 6 };
    const { interval, powerRangeDb } = await simulate(plan, 40);
    expect(interval[0]).toBeGreaterThan(1.2 * closedFormOutage(plan));
    expect(Math.abs(powerRangeDb - 30)).toBeLessThan(4);
  });

  it('keeps the near-far ratio within the hysteresis under signal-strength handover', async () => {
    const { nearFar99Db } = await simulate({ ...DENSE, handover: 'signal' }, 6);
    expect(nearFar99Db).toBeGreaterThan(2);
    expect(nearFar99Db).toBeLessThan(3.011);
  });
});

describe('a partly loaded network', () => {
  it('fills 4 of 6 carriers with K=1.5', () => {
    const { slots } = randomNetwork({ ...DENSE, k: 1.5 }, 1, 0).baseAt([0, 0], 0);
    expect(slots.map((channels) => channels.length)).toEqual(Array(8).fill(4));
  });

  it('fares with K=2 as a full one whose calls talk half as much', async () => {
    const plan = { ...DENSE, antennas: 2 };
    const half = await simulate({ ...plan, k: 2 }, 40);
    const quiet = await simulate({ ...plan, activity: 0.25 }, 20);
    expect(Math.abs(half.outage - quiet.outage)).toBeLessThan(0.04);
  });
});

describe('the verdict on a call', () => {
  it('turns at the 9 dB of the thesis', () => {
    expect([8.9, 9.1].map((db) => losesTooMany(() => 10 ** (-db / 10)))).toEqual([true, false]);
  });

  it('is not hurried by a lucky start', () => {
    const random = new Random(3);
    for (const [share, verdict] of [
      [0.22, true],
      [0.18, false],
    ] as const) {
      for (let call = 0; call < 300; call++) {
        expect(losesTooMany(() => (random.uniform() < share ? 1e9 : 0))).toBe(verdict);
      }
    }
  });
});

describe('the confidence interval', () => {
  const calls = Array(100).fill(50);

  it('is wider where outages come in clusters', () => {
    const width = (outages: number[]) =>
      outageInterval(outages, calls).reduce((low, high) => high - low);
    const even = width(calls.map(() => 1));
    expect(even).toBeCloseTo(2 * 1.96 * Math.sqrt((0.02 * 0.98) / 5000), 3);
    expect(width(calls.map((_, drop) => (drop % 10 ? 0 : 10)))).toBeGreaterThan(2.5 * even);
  });

  it('does not claim certainty from no outage at all', () => {
    const [low, high] = outageInterval(
      calls.map(() => 0),
      calls,
    );
    expect(low).toBe(0);
    expect(high).toBeCloseTo(3.84 / 5000, 5);
  });
});
