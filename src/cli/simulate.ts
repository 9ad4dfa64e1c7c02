import { setImmediate as nextTurn } from 'node:timers/promises';
import { type Command, Option } from 'commander';
import { stringify } from 'yaml';
import { capturePaths, createCapture } from '../captures/writing/create.js';
import { DraftFile } from '../captures/writing/draft-file.js';
import { FRAME_SECONDS } from '../gsm/frames.js';
import type { BurstTruth } from '../simulation/link.js';
import { framesIn, inRealTime } from '../simulation/real-time.js';
import { scenarioDocument } from '../simulation/scenario-file.js';
import { arraySettings } from '../simulation/scenario.js';
import { type SimulatedBatch, Simulator } from '../simulation/simulator.js';
import { csvLine } from '../text/csv-out.js';
import { startProgress } from '../text/progress.js';
import { type Cell, fixed } from '../text/table.js';
import { connectUplink } from '../wire/uplink-sender.js';
import { addKeyFlags, clientKeysOf, type KeyFlags } from './flags/keys.js';
import {
  addScenarioFlags,
  durationOption,
  type ScenarioFlags,
  scenarioOf,
} from './flags/scenario.js';
import { integerIn } from './flags/values.js';
import { interruption } from './shared/interruption.js';
import { checkOutputPath, forceOption } from './shared/output-file.js';
import { UsageError } from './shared/usage-error.js';

interface SimulateFlags extends ScenarioFlags, KeyFlags {
  out?: string;
  to?: string;
  truth?: string;
  sector?: string;
  bursts?: number;
  duration?: number;
  printScenario?: boolean;
  force?: boolean;
}

const DEFAULT_FRAMES = 2100;
const MAX_FRAMES = 100_000_000;
const BURSTS_AT_A_TIME = 256;

/** Where the bursts go. `discard` does nothing after `close`. */
interface Sink {
  write(simulated: SimulatedBatch): void | Promise<void>;
  close(): void | Promise<void>;
  discard(): void | Promise<void>;
}

function captureSink(path: string, { scenario }: Simulator, flags: SimulateFlags): Sink {
  const writer = createCapture(path, {
    beamformer: arraySettings(scenario),
    description: `Simulated by beamd. Scenario: ${JSON.stringify(scenarioDocument(scenario))}`,
    force: flags.force,
  });
  const azimuthOf = (truth: BurstTruth): number => truth.azimuthDeg;
  return {
    write: ({ batch, truth }) => writer.writeBursts(batch, truth.map(azimuthOf), flags.sector),
    close: () => writer.close(),
    discard: () => writer.discard(),
  };
}

const TRUTH_COLUMNS: Record<string, (truth: BurstTruth) => Cell> = {
  channel: (truth) => truth.channel,
  frame_number: (truth) => truth.frameNumber,
  timeslot: (truth) => truth.timeslot,
  arfcn: (truth) => truth.arfcn,
  tsc: (truth) => truth.tsc,
  transmitted: (truth) => Number(truth.transmitted),
  azimuth_deg: (truth) => fixed(truth.azimuthDeg, 3),
  distance_m: (truth) => truth.distanceM,
  snr_db: (truth) => fixed(truth.snrDb, 2),
  ci_db: (truth) => fixed(truth.ciDb, 2),
  co_channel_azimuth_deg: (truth) => fixed(truth.coChannel?.azimuthDeg, 3),
};

function truthSink(path: string): Sink {
  const file = new DraftFile(path);
  const cells = Object.values(TRUTH_COLUMNS);
  const lineOf = (truth: BurstTruth): string => csvLine(cells.map((cell) => cell(truth)));
  file.write(Buffer.from(csvLine(Object.keys(TRUTH_COLUMNS))));
  return {
    write: ({ truth }) => file.write(Buffer.from(truth.map(lineOf).join(''))),
    close: () => file.finish(),
    discard: () => file.discard(),
  };
}

async function daemonSink(endpoint: string, flags: SimulateFlags): Promise<Sink> {
  const sender = await connectUplink(endpoint, { keys: clientKeysOf(flags) });
  return {
    write: ({ batch }) => sender.send(batch, { sector: flags.sector }),
    close: () => sender.close(),
    discard: () => sender.close(),
  };
}

async function* atFullSpeed(
  simulator: Simulator,
  frames: number,
  signal: AbortSignal,
): AsyncGenerator<SimulatedBatch> {
  const step = Math.ceil(BURSTS_AT_A_TIME / simulator.burstsPerFrame);
  for (let done = 0; done < frames && !signal.aborted; done += step) {
    const simulated = simulator.next(Math.min(step, frames - done));
    if (simulated.truth.length > 0) yield simulated;
    await nextTurn();
  }
}

function checkOutputs({ out, to, truth, force, scenario }: SimulateFlags): void {
  if (out === undefined && to === undefined) {
    throw new UsageError('expected --out FILE for a capture or --to ENDPOINT for a daemon');
  }
  let paths: string[];
  try {
    paths = out === undefined ? [] : capturePaths(out);
  } catch (cause) {
    throw new UsageError(`--out: ${(cause as Error).message}`, { cause });
  }
  if (truth !== undefined && !/\.csv$/i.test(truth)) {
    throw new UsageError(`--truth: expected a name that ends in .csv, got ${truth}`);
  }
  const inputs = scenario === undefined ? [] : [scenario];
  for (const path of paths.concat(truth ?? [])) checkOutputPath(path, { force, inputs });
}

async function simulate(flags: SimulateFlags): Promise<void> {
  const { out, to, truth, duration } = flags;
  const scenario = scenarioOf(flags);
  if (flags.printScenario) return void process.stdout.write(stringify(scenarioDocument(scenario)));
  checkOutputs(flags);
  const simulator = new Simulator(scenario);
  const live = to !== undefined;
  const frames = flags.bursts ?? (duration ? framesIn(duration) : live ? Infinity : DEFAULT_FRAMES);
  const sinks = live ? [await daemonSink(to, flags)] : [];
  const signal = interruption();
  const progress = startProgress(isFinite(frames) ? 'simulating' : 'bursts sent');
  let bursts = 0;
  try {
    if (out !== undefined) sinks.push(captureSink(out, simulator, flags));
    if (truth !== undefined) sinks.push(truthSink(truth));
    for await (const simulated of (live ? inRealTime : atFullSpeed)(simulator, frames, signal)) {
      for (const sink of sinks) await sink.write(simulated);
      bursts += simulated.truth.length;
      if (isFinite(frames)) progress.update(simulator.frames, frames);
      else progress.update(bursts);
    }
    if (signal.aborted && !live) throw new Error('interrupted; nothing was written');
    for (const sink of sinks) await sink.close();
  } finally {
    progress.finish();
    for (const sink of sinks) await sink.discard();
  }
  const seconds = fixed(simulator.frames * FRAME_SECONDS, 1);
  const places = [to, ...(out === undefined ? [] : capturePaths(out)), truth].filter(Boolean);
  console.error(`${bursts} simulated bursts (${seconds} s) went to ${places.join(', ')}`);
}

const EXAMPLES = `
Examples:
  beamd simulate --model tu --distance 2000 --azimuth 20 --bursts 2100 --seed 5 --out x.npy
  beamd simulate --scenario drive --to tcp://127.0.0.1:5610
  beamd simulate --interference ffs --ci -5 --print-scenario > scenario.yaml`;

export function register(program: Command): void {
  const command = program
    .command('simulate')
    .description('make a capture with its ground truth, or feed a daemon in real time')
    .option('--out <file>', 'a capture: NAME.npy, NAME.sigmf-meta or NAME.mcap')
    .option('--to <endpoint>', "a daemon's uplink; it runs until Ctrl-C unless given a length")
    .option('--truth <file.csv>', "also list each burst's azimuth, SNR, C/I and DTX state")
    .addOption(
      new Option('--bursts <n>', `of each mobile, one a frame (default: ${DEFAULT_FRAMES})`)
        .argParser(integerIn(1, MAX_FRAMES))
        .conflicts('duration'),
    )
    .addOption(durationOption('the length in simulated time'))
    .option('--sector <name>', 'for a daemon that has several')
    .addOption(
      new Option('--print-scenario', 'print the scenario as YAML, and stop').conflicts([
        'out',
        'to',
      ]),
    )
    .addOption(forceOption())
    .addHelpText('after', EXAMPLES);
  addScenarioFlags(addKeyFlags(command)).action(simulate);
}
