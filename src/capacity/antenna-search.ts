/** The fewest antennas, and the reuse, that give a wanted capacity. Zetterberg example 4.5. */
import { MAX_ANTENNAS } from '../array/geometry.js';
import type { Outcome } from './outage.js';
import { type Plan, REFERENCE_PLAN, refusalOf } from './plan.js';
import { capacityGain, type Reuse } from './reuse.js';

export type Layout = Pick<Reuse, 'k' | 's'>;

/** Those of Zetterberg's table 3.1 and appendix 4.A. */
export const THESIS_LAYOUTS: readonly Layout[] = [
  ...[7, 4, 3, 12, 2, 1.5, 1].map((k) => ({ k, s: 1 })),
  ...[1, 3, 4, 7].map((k) => ({ k, s: 3 })),
];

export interface Question {
  /** Its reuse and antennas are what the search finds. */
  readonly plan: Plan;
  readonly wantedGain: number;
  readonly layouts: readonly Layout[];
  readonly maxAntennas: number;
  /** Default: the reference network's outage, by the plan's method and propagation. */
  readonly targetOutage?: number;
}

export interface Answer extends Question {
  readonly targetOutage: number;
  /** Undefined where `maxAntennas` are too few, or where no reuse has that gain. */
  readonly found?: Outcome;
}

export type Evaluate = (plan: Plan) => Promise<Outcome>;

/** Each layout that reaches the gain, with the fewest mobiles on a channel that do. */
export function candidatesFor({ plan, wantedGain, layouts }: Question): Plan[] {
  return layouts.flatMap((layout) => {
    const needed = Math.ceil(wantedGain / capacityGain({ ...layout, d: 1 }) - 1e-9);
    // With one mobile on a channel, SSFR would be RCS-WON under another name.
    const d = plan.system === 'ssfr' ? Math.max(2, needed) : needed;
    const candidate = { ...plan, ...layout, d };
    return d > MAX_ANTENNAS || refusalOf(candidate) ? [] : [candidate];
  });
}

type Trial = (antennas: number) => Promise<Outcome | undefined>;

async function countUp(passing: Trial, most: number): Promise<Outcome | undefined> {
  for (let antennas = 1; antennas <= most; antennas++) {
    const outcome = await passing(antennas);
    if (outcome) return outcome;
  }
  return undefined;
}

/** For simulations, which are too slow to try every count: trusts more antennas to do no worse. */
async function bisect(passing: Trial, most: number, likely: number): Promise<Outcome | undefined> {
  let best: Outcome | undefined;
  let [low, high] = [1, most];
  for (let antennas = likely; low <= high; antennas = Math.floor((low + high) / 2)) {
    const outcome = await passing(antennas);
    if (outcome) [best, high] = [outcome, antennas - 1];
    else low = antennas + 1;
  }
  return best;
}

/** Of two reuses that need as many antennas, the one with more capacity wins, then less outage. */
const byMerit = (a: Outcome, b: Outcome): number =>
  a.plan.antennas - b.plan.antennas ||
  capacityGain(b.plan) - capacityGain(a.plan) ||
  a.outage - b.outage;

export async function fewestAntennas(question: Question, evaluate: Evaluate): Promise<Answer> {
  const { method, pathLossExponent, shadowingDb, activity } = question.plan;
  const reference = { ...REFERENCE_PLAN, method, pathLossExponent, shadowingDb, activity };
  const targetOutage = question.targetOutage ?? (await evaluate(reference)).outage;
  let found: Outcome | undefined;
  for (const candidate of candidatesFor(question)) {
    const passing: Trial = async (antennas) => {
      const outcome = await evaluate({ ...candidate, antennas });
      return outcome.outage <= targetOutage ? outcome : undefined;
    };
    const most = found?.plan.antennas ?? question.maxAntennas;
    const outcome = await (candidate.method === 'analytic'
      ? countUp(passing, most)
      : bisect(passing, most, found ? most : Math.min(8, most)));
    if (outcome && (!found || byMerit(outcome, found) < 0)) found = outcome;
  }
  return { ...question, targetOutage, found };
}

const NEARLY = 0.95;

/** Gains come in steps. The step just short of the wanted one, if it saves antennas. */
export async function nearMiss(answer: Answer, evaluate: Evaluate): Promise<Outcome | undefined> {
  const wantedGain = NEARLY * answer.wantedGain;
  const layouts = candidatesFor({ ...answer, wantedGain })
    .filter((plan) => capacityGain(plan) < answer.wantedGain - 1e-9)
    .map(({ k, s }) => ({ k, s }));
  const maxAntennas = answer.found ? answer.found.plan.antennas - 1 : answer.maxAntennas;
  return (await fewestAntennas({ ...answer, wantedGain, layouts, maxAntennas }, evaluate)).found;
}
