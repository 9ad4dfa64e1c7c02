/** The networks of the thesis's examples 4.1 to 4.4, whose curves are its figures 4.3 and 4.6 to 4.8. */
import { HANDOVERS, type Plan, REFERENCE_PLAN } from './plan.js';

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

export const EXAMPLES: Record<string, Plan[]> = {
  '4.1': COMPARISON,
  '4.2': COMPARISON.map((plan) => ({ ...plan, handover: 'signal' })),
  '4.3': HANDOVERS.flatMap((handover) => [
    { ...SSFR, handover },
    simulated(SSFR, { handover, powerGroups: 4 }),
    simulated(SSFR, { handover, powerGroups: 1 }),
  ]),
  '4.4': COMPARISON.map((plan) => ({ ...plan, nearRadius: 0.35 })),
};

export const EXAMPLE_SPREADS_DEG = [0, 2, 4, 6];
