/** `beamd capacity antennas`. */
import {
  type Answer,
  candidatesFor,
  type Evaluate,
  fewestAntennas,
  type Layout,
  nearMiss,
  type Question,
  THESIS_LAYOUTS,
} from '../../capacity/antenna-search.js';
import { antennaPlots } from '../../capacity/curves.js';
import { ANTENNA_EXAMPLE, EXAMPLE_SPREADS_DEG, exampleGains } from '../../capacity/examples.js';
import { type Outcome, outageOf } from '../../capacity/outage.js';
import { SYSTEMS } from '../../capacity/plan.js';
import { answerRecord } from '../../capacity/results.js';
import { capacityGain, impossibleReuse } from '../../capacity/reuse.js';
import type { Sweep } from '../../capacity/sweep.js';
import { UsageError } from '../shared/usage-error.js';
import { cautionsFor, OUTAGE_TERMS, writeResults } from './output.js';
import { checkCount, checkedPlans, type PlannerFlags, withProgress } from './sweep.js';

interface AntennaFlags extends PlannerFlags {
  gain: number[];
  target?: number;
  maxAntennas: number;
  example?: string;
}

function layoutsOf({ k, s }: Sweep): Layout[] {
  const pairs = (splits: readonly number[]): Layout[] =>
    (k ?? [1]).flatMap((cells) => (s ?? splits).map((split) => ({ k: cells, s: split })));
  const refusal = pairs([1]).map(impossibleReuse).find(Boolean);
  if (refusal) throw new UsageError(refusal);
  const layouts = k ? pairs([1, 3]) : THESIS_LAYOUTS.filter((own) => s?.includes(own.s) ?? true);
  return layouts.filter((layout) => !impossibleReuse(layout));
}

function outOfReach({ plan, layouts }: Question): string {
  if (plan.system === 'ssfr') {
    return 'no reuse for which ssfr can be worked out has that gain; try a smaller --gain, another --k or --method simulation';
  }
  const most = Math.max(...layouts.map((layout) => capacityGain({ ...layout, d: 1 })));
  return `the gain of ${plan.system} ends at ${Number(most.toFixed(2))} with these reuses; for more, use --system ssfr`;
}

function questionsOf(flags: AntennaFlags): Question[] {
  const { example, target: targetOutage, maxAntennas } = flags;
  const layouts = layoutsOf(flags);
  const spreadDeg = flags.spread ?? (example ? EXAMPLE_SPREADS_DEG : []);
  // The search chooses K and S.
  const sweep: Sweep = { ...flags, k: [], s: [], spreadDeg };
  const asked = example
    ? checkedPlans(sweep, ANTENNA_EXAMPLE)
    : checkedPlans({ ...sweep, system: flags.system ?? SYSTEMS });
  checkCount(asked.length * flags.gain.length);
  const questions = asked.flatMap((plan) =>
    (example ? exampleGains(plan) : flags.gain).map((wantedGain) => ({
      plan,
      wantedGain,
      layouts,
      targetOutage,
      maxAntennas,
    })),
  );
  if (questions.some((question) => candidatesFor(question).length > 0)) return questions;
  throw new UsageError(outOfReach(questions[0]));
}

function whyNone(answer: Answer): string {
  return candidatesFor(answer).length > 0
    ? `Where no antennas are given, ${answer.maxAntennas} do not reach the target.`
    : `Where no antennas are given, ${outOfReach(answer)}.`;
}

function nearMissNote({ plan }: Outcome): string {
  const { system, handover, spreadDeg, antennas, k, s, d } = plan;
  return (
    `${system} (${handover} handover, ${spreadDeg}°) comes close with ${antennas} antennas: ` +
    `K=${k}, S=${s}, D=${d} has a gain of ${capacityGain(plan).toFixed(2)}.`
  );
}

export async function antennas(flags: AntennaFlags): Promise<void> {
  // Neighbouring gains try many of the same plans.
  const known = new Map<string, Outcome>();
  const nearMisses: Outcome[] = [];
  const answers = await withProgress(questionsOf(flags), async (question, tell) => {
    let tried = 0;
    // A search does not know its length, so its share only creeps towards 1.
    const onProgress = (done: number, total: number): void =>
      tell(1 - 0.9 ** (tried + done / total));
    const evaluate: Evaluate = async (plan) => {
      const key = JSON.stringify(plan);
      const outcome = known.get(key) ?? (await outageOf(plan, { ...flags, onProgress }));
      known.set(key, outcome);
      tried++;
      return outcome;
    };
    const answer = await fewestAntennas(question, evaluate);
    // With several gains, the table itself shows what a smaller one saves.
    const near = flags.gain.length === 1 && (await nearMiss(answer, evaluate));
    if (near) nearMisses.push(near);
    return answer;
  });
  writeResults(
    {
      title: 'Antennas for a wanted capacity',
      summary: `Each point is the smallest array that keeps outage within the target in the table. ${OUTAGE_TERMS}`,
      records: answers.map((answer) => answerRecord(answer, flags)),
      plots: antennaPlots(answers),
      cautions: [
        ...new Set(answers.filter(({ found }) => !found).map(whyNone)),
        ...new Set(nearMisses.map(nearMissNote)),
        ...cautionsFor(answers.flatMap(({ found }) => found?.plan ?? [])),
      ],
    },
    flags,
  );
}
