/** `beamd capacity`: how many antennas buy how much capacity. */
import { type Command, Option } from 'commander';
import { MAX_ANTENNAS } from '../array/geometry.js';
import { outagePlots, trafficPlot } from '../capacity/curves.js';
import { EXAMPLE_SPREADS_DEG, OUTAGE_EXAMPLES } from '../capacity/examples.js';
import { outageOf } from '../capacity/outage.js';
import { outageRecord, trafficRecords } from '../capacity/results.js';
import { antennas } from './capacity/antennas.js';
import * as options from './capacity/flags.js';
import {
  cautionsFor,
  OUTAGE_TERMS,
  type OutputFlags,
  outputOptions,
  writeResults,
} from './capacity/output.js';
import { checkCount, checkedPlans, type PlannerFlags, withProgress } from './capacity/sweep.js';
import { integerIn, numberIn } from './flags/values.js';
import { checkOutputPath } from './shared/output-file.js';

async function outage(flags: PlannerFlags & { example?: string }): Promise<void> {
  const starts = flags.example === undefined ? undefined : OUTAGE_EXAMPLES[flags.example];
  const spreadDeg = flags.spread ?? (starts && EXAMPLE_SPREADS_DEG);
  const plans = checkedPlans({ ...flags, spreadDeg }, starts);
  const outcomes = await withProgress(plans, (plan, tell) =>
    outageOf(plan, { ...flags, onProgress: (done, total) => tell(done / total) }),
  );
  writeResults(
    {
      title: starts ? `Outage in the networks of Zetterberg's example ${flags.example}` : 'Outage',
      summary: OUTAGE_TERMS,
      records: outcomes.map((outcome) => outageRecord(outcome, flags)),
      plots: outagePlots(outcomes),
      cautions: cautionsFor(plans),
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

  add(
    'outage',
    'the share of calls with too little C/I',
    '--system rcs-win --k 1 --s 1 --antennas 4:12',
    [
      ...options.reuseOptions(false),
      ...options.arrayOptions(),
      new Option('--example <number>', 'the networks of an example in the thesis')
        .choices(Object.keys(OUTAGE_EXAMPLES))
        .conflicts(['system', 'k', 's', 'd', 'method', 'handover', 'powerExponent', 'powerGroups']),
      ...options.networkOptions(),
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
      new Option('--max-antennas <n>', 'the largest array to try')
        .argParser(integerIn(1, MAX_ANTENNAS))
        .default(MAX_ANTENNAS),
      ...options.reuseOptions(true),
      new Option('--example <number>', "the curves of the thesis's figures 4.9 to 4.13")
        .choices(['4.5'])
        .conflicts(['gain', 'system', 'handover']),
      ...options.networkOptions(),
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
