/** From lists of values to the plans that combine them. */
import { type Plan, REFERENCE_PLAN } from './plan.js';

export type Sweep = { readonly [Key in keyof Plan]?: readonly Plan[Key][] };

const isSimulated = (plan: Plan): boolean => plan.method === 'simulation';

/** Settings that only some plans have. */
const TAKEN_BY: { readonly [Key in keyof Plan]?: (plan: Plan) => boolean } = {
  d: (plan) => plan.system === 'ssfr',
  powerExponent: (plan) => plan.system !== 'ssfr',
  threshold: (plan) => plan.system === 'rcs-win',
  carriers: isSimulated,
  spacingWavelengths: isSimulated,
  powerGroups: (plan) => isSimulated(plan) && plan.system === 'ssfr',
};

/** The last one varies fastest. */
const ORDER = [
  'system',
  'method',
  'handover',
  'k',
  's',
  'd',
  'powerExponent',
  'threshold',
  'powerGroups',
  'carriers',
  'spacingWavelengths',
  'pathLossExponent',
  'shadowingDb',
  'activity',
  'nearRadius',
  'antennas',
  'spreadDeg',
] as const satisfies readonly (keyof Plan)[];

export const MAX_PLANS = 5000;

/**
 * Every combination, laid over each of `starts`; undefined past `MAX_PLANS`. A setting goes only to
 * the plans that take it, so that systems can be compared in one sweep. One that no plan takes
 * goes to all, to be refused rather than ignored.
 */
export function plansOf(
  sweep: Sweep,
  starts: readonly Plan[] = [REFERENCE_PLAN],
): Plan[] | undefined {
  let plans = [...starts];
  for (const key of ORDER) {
    const values = [...new Set<unknown>(sweep[key])];
    if (values.length === 0) continue;
    const takers = plans.filter(TAKEN_BY[key] ?? (() => true));
    const varied = new Set(takers.length > 0 ? takers : plans);
    if (plans.length + varied.size * (values.length - 1) > MAX_PLANS) return undefined;
    plans = plans.flatMap((plan) =>
      varied.has(plan) ? values.map((value) => ({ ...plan, [key]: value })) : plan,
    );
  }
  return plans;
}

/** The settings in which some of the plans differ from others that have them too. */
export function varyingSettings(plans: readonly Plan[]): (keyof Plan)[] {
  return ORDER.filter(
    (key) => new Set(plans.filter((plan) => takes(plan, key)).map((plan) => plan[key])).size > 1,
  );
}

export const takes = (plan: Plan, key: keyof Plan): boolean => TAKEN_BY[key]?.(plan) ?? true;
