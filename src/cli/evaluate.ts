import { availableParallelism } from 'node:os';
import { type Command, InvalidArgumentError, Option } from 'commander';
import {
  type BeamformerOptions,
  type BeamformerSettings,
  resolveSettings,
} from '../beamformer/options.js';
import type { GsmBand } from '../gsm/bands.js';
import { compareEstimators } from '../evaluation/comparison.js';
import { failureModel } from '../evaluation/failure-model.js';
import type { Results } from '../evaluation/results.js';
import { ciBins, type CiRange, type Effort } from '../evaluation/scores.js';
import { thesisTables } from '../evaluation/thesis-tables.js';
import { uplinkErrors } from '../evaluation/uplink.js';
import { arraySettings, CASES, type Scenario } from '../simulation/scenario.js';
import { type Progress, startProgress } from '../text/progress.js';
import {
  addCaptureInputFlags,
  captureResults,
  type CaptureInputFlags,
  recordedChannel,
} from './evaluate/captures.js';
import { addContenderFlags, type ContenderFlags, contendersOf } from './evaluate/contenders.js';
import { type Format, formatResults, FORMATS } from './evaluate/output.js';
import { configuredSector, onFreeBand } from './flags/config.js';
import { addScenarioFlags, scenarioOf, type ScenarioFlags } from './flags/scenario.js';
import { integerIn, listOf } from './flags/values.js';
import { checkOutputPath, forceOption, writeOutputFile } from './shared/output-file.js';
import { UsageError } from './shared/usage-error.js';

interface EvaluateFlags extends ScenarioFlags, ContenderFlags, CaptureInputFlags {
  interference?: string[];
  thesis?: 'tables' | 'failures';
  uplink?: boolean;
  runs?: number;
  bursts: number;
  ciStep: number;
  threads: number;
  format: Format;
  report?: string;
  force?: boolean;
}

const DEFAULT_RUNS = 500;
const DEFAULT_TRIALS = 200_000;

function oneCase(text: string): string {
  if ((CASES as readonly string[]).includes(text.toLowerCase())) return text.toLowerCase();
  throw new InvalidArgumentError(`Expected one or more of ${CASES.join(', ')}.`);
}

function binsOf({ interference }: Scenario, stepDb: number): CiRange[] {
  const asked = interference?.ciDb;
  const ends = typeof asked === 'object' ? asked : [-10, 10];
  return ciBins(Math.floor(Math.min(...ends)), Math.ceil(Math.max(...ends)), stepDb);
}

/** The scenario with another array, whose elements and coupling stay the scenario's. */
function onArray(scenario: Scenario, options: BeamformerOptions): Scenario {
  const settings = resolveSettings(options);
  // The simulator takes any band, though a scenario's file can name only GSM's.
  const array = { ...settings, band: settings.band as GsmBand };
  return { ...scenario, array: { ...scenario.array, ...arraySettings({ array }) } };
}

/** One mobile, on the array that impulse responses were recorded with. */
function onRecordedArray(scenario: Scenario, settings: BeamformerSettings): Scenario {
  const { array } = onArray(scenario, settings);
  const uncoupled = { ...array, coupling: undefined, couplingDb: undefined };
  return {
    ...scenario,
    array: uncoupled,
    mobiles: scenario.mobiles.slice(0, 1),
    samplesPerSymbol: 1,
  };
}

async function resultsOf(flags: EvaluateFlags, progress: Progress): Promise<Results> {
  if (flags.captures) return captureResults(flags, progress);
  const recorded = flags.impulseResponses ? await recordedChannel(flags, progress) : undefined;
  const sector = await configuredSector(flags);
  const scenarios = (flags.interference ?? (flags.uplink ? CASES : [undefined]))
    .map((interference) =>
      scenarioOf(
        { ...flags, interference } as ScenarioFlags,
        flags.thesis && 'thesis',
        sector.options,
      ),
    )
    .map((scenario) =>
      recorded
        ? onRecordedArray(scenario, recorded.settings)
        : onArray(scenario, { ...arraySettings(scenario), ...onFreeBand({}, flags) }),
    );
  const [scenario] = scenarios;
  if (flags.thesis === 'failures') return failureModel(flags.runs ?? DEFAULT_TRIALS, scenario.seed);

  // The calibration has been taken out of recorded responses already.
  const contenders = recorded
    ? contendersOf({ ...flags, calibration: undefined }, scenario, { options: sector.options })
    : contendersOf(flags, scenario, sector);
  const effort: Effort = {
    runs: flags.runs ?? DEFAULT_RUNS,
    bursts: flags.bursts,
    threads: flags.threads,
    onProgress: (done, total) => progress.update(done, total),
  };
  if (flags.uplink) return uplinkErrors(scenarios, flags.ciStep, effort);
  if (flags.thesis === 'tables') {
    if (contenders.length > 1) {
      throw new UsageError(`--thesis tables: expected one estimator, got ${contenders.length}`);
    }
    return thesisTables(scenario, contenders[0], effort);
  }
  const recording = recorded?.recording;
  const experiments = scenarios.map((scenario) => ({ scenario, contenders, recording }));
  return compareEstimators(experiments, binsOf(scenario, flags.ciStep), effort);
}

async function evaluate(flags: EvaluateFlags): Promise<void> {
  const inputs = [
    flags.scenario,
    flags.config,
    flags.calibration,
    flags.impulseResponses,
    flags.captures,
  ]
    .flat()
    .filter((path) => path !== undefined);
  const output = { force: flags.force, inputs };
  if (flags.report !== undefined) checkOutputPath(flags.report, output);
  const progress = startProgress('evaluating');
  const results = await resultsOf(flags, progress).finally(() => progress.finish());
  process.stdout.write(formatResults(results, flags.format));
  if (flags.report !== undefined) {
    writeOutputFile(flags.report, formatResults(results, 'html'), output);
  }
}

const EXAMPLES = `
Examples:
  beamd evaluate --interference fhs,ffs --ci -30:10 --estimator mdp,mdp-irc --report loss.html
  beamd evaluate --scenario co-channel --ssfr --estimator mdp,generalized-sicr
  beamd evaluate --impulse-responses route.sigmf-meta --interference fhs
  beamd evaluate --captures mobile.npy other.npy --report nulling.html
  beamd evaluate --uplink --report uplink.html
  beamd evaluate --thesis tables`;

export function register(program: Command): void {
  const command = program
    .command('evaluate')
    .description('score estimators against the truth, or judge nulling on two captures')
    .addHelpText('after', EXAMPLES);
  const options = [
    new Option('--thesis <part>', 'make tables 6.1 to 6.6, or example 6.1, again')
      .choices(['tables', 'failures'])
      .conflicts(['scenario', 'model', 'distance', 'interference', 'mobiles']),
    new Option('--uplink', "the receiver's bit errors against SNR and C/I, for one antenna and all")
      .conflicts(['thesis', 'captures', 'impulseResponses', 'estimator'])
      .implies({ runs: 100, bursts: 4, ciStep: 5 }),
    new Option('--runs <n>', `independent calls (default: ${DEFAULT_RUNS})`).argParser(
      integerIn(1, 1_000_000),
    ),
    new Option('--bursts <n>', 'scored in each run, once the window is full')
      .argParser(integerIn(1, 1_000_000))
      .default(21),
    new Option('--ci-step <dB>', 'width of the C/I bins').argParser(integerIn(1, 60)).default(2),
    new Option('--threads <n>', 'worker threads')
      .argParser(integerIn(1, 256))
      .default(availableParallelism(), 'all cores'),
    new Option('--format <name>', 'what to print').choices(FORMATS).default('table'),
    new Option('--report <file.html>', 'also write a report with plots'),
    forceOption(),
  ];
  for (const option of options) command.addOption(option);
  addCaptureInputFlags(addScenarioFlags(addContenderFlags(command))).action(evaluate);
  // Here several cases can run in one go.
  command.options.find((option) => option.name() === 'interference')!.argParser(listOf(oneCase));
}
