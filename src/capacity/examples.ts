/** The networks of Zetterberg's examples 4.1 to 4.5: the curves of figures 4.3 and 4.6 to 4.13. */
import { HANDOVERS, type Plan, REFERENCE_PLAN } from './plan.js';
import { capacityGain } from './reuse.js';

const RCS: Plan = { ...REFERENCE_PLAN, k: 1, s: 1, antennas: 10 };
const SSFR: Plan = { ...RCS, system: 'ssfr', s: 3, d: 3 };

const simulated = (plan: Plan, change: Partial<Plan> = {}): Plan => ({
  ...plan,
  ...change,
  method: 'simulation',
});

/** Each has nine times the reference network's capacity. */
const COMPARISON: Plan[] = [
  ...(['rcs-won', 'rcs-win'] as const).flatMap((system) => [
    { ...RCS, system },
    simulated(RCS, { system }),
    simulated(RCS, { system, powerExponent: 0.3 }),
  ]),
  SSFR,
  simulated(SSFR),
];

export const OUTAGE_EXAMPLES: Record<string, Plan[]> = {
  '4.1': COMPARISON,
  '4.2': COMPARISON.map((plan) => ({ ...plan, handover: 'signal' })),
  '4.3': HANDOVERS.flatMap((handover) => [
    { ...SSFR, handover },
    simulated(SSFR, { handover, powerGroups: 4 }),
    simulated(SSFR, { handover, powerGroups: 1 }),
  ]),
  '4.4': COMPARISON.map((plan) => ({ ...plan, nearRadius: 0.35 })),
};

export const EXAMPLE_SPREADS_DEG = [0, 3, 6];

/** Example 4.5: a plan for each of figures 4.9 to 4.13. */
export const ANTENNA_EXAMPLE: Plan[] = [
  ...(['ssfr', 'rcs-win'] as const).flatMap((system) =>
    HANDOVERS.map((handover) => ({ ...REFERENCE_PLAN, system, handover })),
  ),
  REFERENCE_PLAN,
];

/** The gains of the reuses that those figures show, cut to two decimals. */
export function exampleGains({ system, handover }: Plan): number[] {
  if (system !== 'ssfr') return [2.25, 3, 4.5, 6, 9];
  const [least, k, mostD] = handover === 'geometric' ? [2, 7, 9] : [2.57, 4, 14];
  const gains = Array.from({ length: mostD - 1 }, (_, i) => capacityGain({ k, s: 1, d: i + 2 }));
  return [least, ...gains.map((gain) => Math.floor(100 * gain) / 100)];
}
