/** `beamd capacity`: how many antennas buy how much capacity. */
import { type Command, Option } from 'commander';
import { MAX_ANTENNAS } from '../array/geometry.js';
import {
  type Answer,
  candidatesFor,
  fewestAntennas,
  type Layout,
  type Question,
  THESIS_LAYOUTS,
} from '../capacity/antenna-search.js';
import { antennaPlots, outagePlots, trafficPlot } from '../capacity/curves.js';
import { EXAMPLE_SPREADS_DEG, EXAMPLES } from '../capacity/examples.js';
import { type Outcome, outageOf, type RunOptions } from '../capacity/outage.js';
import { cautionOf, type Plan, refusalOf, SYSTEMS } from '../capacity/plan.js';
import { answerRecord, outageRecord, type Traffic, trafficRecords } from '../capacity/results.js';
import { impossibleReuse } from '../capacity/reuse.js';
import { MAX_PLANS, plansOf, type Sweep } from '../capacity/sweep.js';
import { startProgress } from '../text/progress.js';
import * as options from './capacity-flags.js';
import { type OutputFlags, outputOptions, writeResults } from './capacity-output.js';
import { integerIn, numberIn } from './flag-values.js';
import { checkOutputPath } from './output-file.js';
import { UsageError } from './usage-error.js';

type Flags = Sweep & RunOptions & Traffic & OutputFlags & { spread?: number[] };

const TERMS =
  'A call is in outage when its C/I is under 3 dB in more than a fifth of its bursts. Gain is ' +
  'capacity against a network with one antenna per sector, K=3 and S=3. Error bars hold 95%.';

function checkCount(count: number | undefined): void {
  if (count !== undefined && count <= MAX_PLANS) return;
  throw new UsageError(`these ranges make more than ${MAX_PLANS} points; narrow them`);
}

/** Refuses the whole call before any work is done. */
function checkedPlans(sweep: Sweep, starts?: readonly Plan[]): Plan[] {
  const plans = plansOf(sweep, starts);
  checkCount(plans?.length);
  const refusal = plans!.map(refusalOf).find(Boolean);
  if (refusal) throw new UsageError(refusal);
  return plans!;
}

const cautionsFor = (plans: readonly Plan[]): string[] => [
  ...new Set(plans.flatMap((plan) => cautionOf(plan) ?? [])),
];

/** Does each job in turn. A job may tell what share of it is done. */
async function withProgress<Job, Result>(
  jobs: readonly Job[],
  run: (job: Job, tell: (share: number) => void) => Promise<Result>,
): Promise<Result[]> {
  const progress = startProgress('capacity');
  const results: Result[] = [];
  const tell = (share: number): void => progress.update(results.length + share, jobs.length);
  try {
    for (const job of jobs) {
      results.push(await run(job, tell));
      tell(0);
    }
  } finally {
    progress.finish();
  }
  return results;
}

async function outage(flags: Flags & { example?: string }): Promise<void> {
  const starts = flags.example === undefined ? undefined : EXAMPLES[flags.example];
  const plans = checkedPlans(
    { ...flags, spreadDeg: flags.spread ?? (starts && EXAMPLE_SPREADS_DEG) },
    starts,
  );
  const outcomes = await withProgress(plans, (plan, tell) =>
    outageOf(plan, { ...flags, onProgress: (done, total) => tell(done / total) }),
  );
  writeResults(
    {
      title: starts ? `Outage in the networks of Zetterberg's example ${flags.example}` : 'Outage',
      summary: TERMS,
      records: outcomes.map((outcome) => outageRecord(outcome, flags)),
      plots: outagePlots(outcomes),
      cautions: cautionsFor(plans),
    },
    flags,
  );
}

function layoutsOf({ k, s }: Sweep): Layout[] {
  const layouts = k
    ? k.flatMap((cells) => (s ?? [1, 3]).map((split) => ({ k: cells, s: split })))
    : THESIS_LAYOUTS.filter((layout) => s?.includes(layout.s) ?? true);
  const asked = (k ?? [1]).flatMap((cells) => (s ?? [1]).map((split) => ({ k: cells, s: split })));
  const refusal = asked.map(impossibleReuse).find(Boolean);
  if (refusal) throw new UsageError(refusal);
  return layouts.filter((layout) => !impossibleReuse(layout));
}

function whyNone(answer: Answer): string[] {
  if (answer.found) return [];
  return candidatesFor(answer).length > 0
    ? [`Where no antennas are given, ${MAX_ANTENNAS} do not reach the target.`]
    : [outOfReach(answer)];
}

function outOfReach({ plan }: Question): string {
  return plan.system === 'ssfr'
    ? `No reuse that ssfr can be worked out for has that gain; try a smaller --gain, another --k or --method simulation.`
    : `No reuse of ${plan.system} has that gain: it ends at 9, with K=1 and S=1. Beyond it, use --system ssfr.`;
}

async function antennas(flags: Flags & { gain: number[]; target?: number }): Promise<void> {
  const layouts = layoutsOf(flags);
  const sweep = {
    ...flags,
    system: flags.system ?? SYSTEMS,
    k: [],
    s: [],
    spreadDeg: flags.spread,
  };
  const plans = checkedPlans(sweep);
  checkCount(plans.length * flags.gain.length);
  const questions = plans.flatMap((plan) =>
    flags.gain.map((wantedGain) => ({ plan, wantedGain, layouts, targetOutage: flags.target })),
  );
  if (questions.every((question) => candidatesFor(question).length === 0)) {
    throw new UsageError(outOfReach(questions[0]));
  }
  // Neighbouring gains try many of the same plans.
  const known = new Map<string, Outcome>();
  const answers = await withProgress(questions, (question, tell) => {
    let tried = 0;
    return fewestAntennas(question, async (plan) => {
      const key = JSON.stringify(plan);
      // A search does not know its length, so its share only creeps towards 1.
      const onProgress = (done: number, total: number): void =>
        tell(1 - 0.9 ** (tried + done / total));
      const outcome = known.get(key) ?? (await outageOf(plan, { ...flags, onProgress }));
      known.set(key, outcome);
      tried++;
      return outcome;
    });
  });
  const found = answers.flatMap((answer) => answer.found?.plan ?? []);
  writeResults(
    {
      title: 'Antennas for a wanted capacity',
      summary: `Each point is the smallest array that keeps outage within the target. ${TERMS}`,
      records: answers.map((answer) => answerRecord(answer, flags)),
      plots: antennaPlots(answers),
      cautions: [...new Set(answers.flatMap(whyNone)), ...cautionsFor(found)],
    },
    flags,
  );
}

function traffic(flags: OutputFlags & { channels: number[]; blocking: number[] }): void {
  checkCount(flags.channels.length * flags.blocking.length);
  const records = trafficRecords(flags.channels, flags.blocking);
  const summary = 'Erlang B: blocked calls are cleared. Traffic gain is against the first row.';
  writeResults(
    { title: 'Carried traffic', summary, records, plots: [trafficPlot(records)], cautions: [] },
    flags,
  );
}

export function register(program: Command): void {
  const capacity = program
    .command('capacity')
    .description('plan a network: how many antennas buy how much capacity')
    .hook('preAction', (_, called) => {
      const { report, force } = called.opts<OutputFlags>();
      if (report !== undefined) checkOutputPath(report, { force });
    });
  const add = (name: string, description: string, example: string, own: Option[]): Command =>
    [...own, ...outputOptions()].reduce(
      (command, option) => command.addOption(option),
      capacity
        .command(name)
        .description(description)
        .addHelpText(
          'after',
          `\nValues may be lists (4,6,8) or ranges (4:8, 0:6:1.5), as in:\n  beamd capacity ${name} ${example}`,
        ),
    );
  const shared = (): Option[] => [
    ...options.modelOptions(),
    ...options.simulationOptions(),
    ...options.trafficOptions(),
  ];

  add(
    'outage',
    'the share of calls with too little C/I',
    '--system rcs-win --k 1 --s 1 --antennas 4:12',
    [
      ...options.reuseOptions(false),
      ...options.arrayOptions(),
      new Option('--example <number>', 'the networks of an example in the thesis')
        .choices(Object.keys(EXAMPLES))
        .conflicts(['system', 'k', 's', 'd', 'method', 'handover', 'powerExponent', 'powerGroups']),
      ...shared(),
    ],
  ).action(outage);

  add(
    'antennas',
    'the fewest antennas, and the reuse, for a wanted gain',
    '--gain 3,4 --spread 0:6:3',
    [
      new Option('--gain <factor>', 'capacity wanted, against one antenna with K=3, S=3')
        .argParser(options.rangeOf(numberIn(0.1, 100)))
        .default([2, 3, 4, 5, 6, 7, 8, 9], '2:9'),
      new Option(
        '--target <share>',
        "the most outage allowed (default: that network's own)",
      ).argParser(numberIn(0.0001, 0.5)),
      ...options.reuseOptions(true),
      ...shared(),
    ],
  ).action(antennas);

  add('traffic', 'the traffic that a sector carries (Erlang B)', '--channels 32,96', [
    new Option('--channels <n>', 'traffic channels in the sector')
      .argParser(options.rangeOf(integerIn(1, 10_000)))
      .makeOptionMandatory(),
    new Option('--blocking <share>', 'share of calls that find no channel')
      .argParser(options.rangeOf(options.blockingShare))
      .default([0.02], '0.02'),
  ]).action(traffic);
}
