/** `beamd replay`: a capture through the beamformer, or into a running daemon. */
import { once } from 'node:events';
import { basename } from 'node:path';
import { type Command, Option } from 'commander';
import type { Beamformer } from '../beamformer/beamformer.js';
import type { Capture, RecordedChange } from '../captures/capture.js';
import { CaptureClock } from '../captures/samples/clock.js';
import { FindingError } from '../findings/finding.js';
import { isFreeBand } from '../gsm/bands.js';
import { Demodulation, NO_WHOLE_BURSTS } from '../replay/demodulation.js';
import { undetected } from '../replay/examine.js';
import { geoJsonOf } from '../replay/geojson.js';
import { planOf } from '../replay/plan.js';
import { playCapture } from '../replay/play.js';
import { csvRows, jsonLines } from '../replay/rows.js';
import { type Replayed, replayCapture, type ReplayOptions } from '../replay/run.js';
import { ReplaySummary } from '../replay/summary.js';
import { Tracks } from '../replay/tracks.js';
import { Trail } from '../replay/trail.js';
import { startProgress } from '../text/progress.js';
import { fixed, formatTable } from '../text/table.js';
import { counted } from '../text/words.js';
import { addBeamformerFlags, type BeamformerFlags } from './flags/beamformer.js';
import {
  addCaptureFlags,
  type CaptureFlags,
  printWarning,
  settingsOverride,
  withCapture,
} from './flags/capture.js';
import { addConfigFlags } from './flags/config.js';
import { addKeyFlags, clientKeysOf, type KeyFlags } from './flags/keys.js';
import { numberIn } from './flags/values.js';
import { replayReport } from '../replay/report.js';
import { channelTable, eventTable, formatFacts, replayFacts, unitOf } from './replay/summary.js';
import { checkOutputPath, forceOption, writeOutputFile } from './shared/output-file.js';
import { strictOption } from './shared/strict.js';
import { UsageError } from './shared/usage-error.js';

const FORMATS = ['table', 'jsonl', 'csv', 'geojson'] as const;
/** The daemon has its own, so `--to` would ignore them. */
const BEAMFORMER_ONLY = [
  ...['spacingM', 'spacingWavelengths', 'estimator', 'window', 'refine'],
  ...['nulling', 'translation', 'loading', 'excludeAntennas', 'calibration'],
  ...['scan', 'config', 'frequency', 'downlinkFrequency'],
];

type ReplayFlags = BeamformerFlags &
  CaptureFlags &
  KeyFlags & {
    format: (typeof FORMATS)[number];
    report?: string;
    demodulate?: boolean;
    to?: string;
    speed?: number;
    force?: boolean;
    strict?: boolean;
  };

interface Warnings {
  readonly warnings: string[];
  readonly warn: (message: string) => void;
  /** They run meanwhile, and may add to the warnings. */
  readonly checks: Promise<void>[];
}

async function beamform(
  capture: Capture,
  flags: ReplayFlags,
  override: ReplayOptions['override'],
  { warnings, warn, checks }: Warnings,
): Promise<void> {
  const { paths, antennas, refusal, ground } = capture.info;
  const output = { force: flags.force, inputs: paths };
  if (refusal) throw new Error(refusal);
  if (flags.format === 'geojson' && !ground) {
    throw new UsageError("--format geojson needs --site, and --gps for the mobile's track");
  }
  if (flags.report !== undefined) checkOutputPath(flags.report, output);
  if (antennas === 1) warn('one antenna cannot tell a direction: ignore the azimuths');
  const rows = { table: undefined, geojson: undefined, jsonl: jsonLines, csv: csvRows() }[
    flags.format
  ];
  const tracks = flags.report === undefined ? undefined : new Tracks();
  const trail = ground && (tracks || flags.format === 'geojson') ? new Trail(ground) : undefined;
  const demodulation = flags.demodulate ? new Demodulation() : undefined;
  const [summary, clock] = [new ReplaySummary(), new CaptureClock()];
  // Rows on the same terminal show the progress themselves.
  const progress = rows && process.stdout.isTTY ? undefined : startProgress('replaying');
  let beamformer: Beamformer | undefined;
  const take = (step: Replayed): Promise<unknown> | undefined => {
    const seconds = clock.secondsOf(step.bursts);
    beamformer = step.beamformer;
    summary.add(step, seconds);
    tracks?.add(step, seconds);
    trail?.add(step, seconds);
    const receptions = demodulation?.add(step);
    progress?.update(capture.progress(), 1);
    if (!rows || process.stdout.write(rows(step, seconds, receptions))) return undefined;
    return once(process.stdout, 'drain');
  };
  const onChange = (change: RecordedChange): void => summary.timeline.note(change);
  await replayCapture(capture, take, {
    override,
    warn,
    onChange,
    byFrame: tracks !== undefined,
  }).finally(() => progress?.finish());
  await Promise.all(checks);
  if (!beamformer) throw new Error('it holds no bursts');
  for (const { message } of summary.timeline.findings()) warn(message);
  if (demodulation?.whole === 0) warn(NO_WHOLE_BURSTS);
  if (summary.bursts > 0 && summary.detected === 0) {
    const problem = `no mobile was detected in ${summary.bursts} bursts`;
    // A daemon that heard nobody is replayed faithfully all the same.
    if (summary.published.messages > 0) warn(problem);
    else if (demodulation?.received) warn(`${problem} by the search for its direction`);
    else throw new FindingError(undetected(capture, problem));
  }
  const events = summary.timeline.events();
  const facts = replayFacts(capture, summary, beamformer);
  if (demodulation) facts.push(demodulation.fact());
  const unit = unitOf(capture);
  const channels = summary.channels();
  const table = channelTable(
    channels,
    unit,
    tracks && ((c) => tracks.of(c)?.reduction.meanDb ?? NaN),
  );
  const happened = eventTable(events, summary);
  const plan = trail && planOf(trail, channels, events);
  if (flags.format === 'geojson') process.stdout.write(geoJsonOf(plan!));
  if (flags.format === 'table') {
    const tables = (events.length > 0 ? [happened, table] : [table]).map((t) =>
      formatTable(t.columns, t.rows),
    );
    process.stdout.write([formatFacts(facts), ...tables].join('\n'));
  }
  if (!tracks) return;
  const html = replayReport({
    name: basename(paths[0]),
    facts,
    warnings,
    table,
    events: happened,
    plan,
    channels,
    tracks,
    unit,
  });
  writeOutputFile(flags.report!, html, output);
  console.error(`Wrote ${flags.report}`);
}

async function play(capture: Capture, flags: ReplayFlags, endpoint: string): Promise<void> {
  const { connectUplink } = await import('../wire/uplink-sender.js');
  const { refusal, sectors = [] } = capture.info;
  if (refusal) throw new Error(refusal);
  if (isFreeBand(capture.info.beamformer.band)) {
    throw new Error(
      `a daemon knows only GSM's carriers, and these are ${capture.info.beamformer.band}`,
    );
  }
  const sender = await connectUplink(endpoint, { keys: clientKeysOf(flags) });
  const progress = startProgress('playing');
  try {
    const { bursts, messages, seconds } = await playCapture(capture, sender, {
      speed: flags.speed ?? 1,
      sectorName: (captured) => flags.sector ?? (sectors.length > 1 ? captured : ''),
      onSent: () => progress.update(capture.progress(), 1),
    }).finally(() => progress.finish());
    const sent = `${counted(bursts, 'burst')} in ${counted(messages, 'message')}`;
    console.log(`Sent ${sent}: ${fixed(seconds, 2)} s of capture`);
  } finally {
    await sender.close();
  }
}

async function replay(paths: string[], flags: ReplayFlags): Promise<void> {
  const { to } = flags;
  if (to !== undefined) return withCapture(paths, flags, (capture) => play(capture, flags, to));
  if (flags.speed !== undefined) throw new UsageError('--speed needs --to');
  const override = await settingsOverride(flags);
  const warn = (message: string): void => {
    printWarning(message);
    heard.warnings.push(message);
  };
  const heard: Warnings = { warnings: [], warn, checks: [] };
  const defer = (check: Promise<void>): void => {
    // A replay that fails closes the files under its checks, whose errors then mean nothing.
    check.catch(() => undefined);
    heard.checks.push(check);
  };
  await withCapture(
    paths,
    { ...flags, wholeBursts: flags.demodulate, defer },
    (capture) => beamform(capture, flags, override, heard),
    warn,
  );
  if (flags.strict && heard.warnings.length > 0) process.exitCode = 1;
}

export function register(program: Command): void {
  const command = program
    .command('replay')
    .description('run a capture through the beamformer, or play it into a running daemon')
    .argument(
      '<capture...>',
      'MCAP, SigMF, raw IQ, .npy, .npz, .mat or CSV; or a file for each antenna',
    )
    .addOption(
      new Option('--format <format>', 'a summary, a row for each burst, or a map for a GIS')
        .choices(FORMATS)
        .default('table'),
    )
    .option('--demodulate', 'rows gain the soft bits, C/I, timing and carrier offset of each burst')
    .option('--report <file>', 'also write plots to one self-contained HTML file')
    .addOption(forceOption())
    .addOption(strictOption())
    .addOption(
      new Option('--to <endpoint>', "send the bursts to a daemon's uplink instead").conflicts([
        'format',
        'report',
        'demodulate',
        'strict',
        ...BEAMFORMER_ONLY,
      ]),
    )
    .option('--speed <factor>', 'with --to: times real time (default: 1)', numberIn(0.001, 1e6));
  addCaptureFlags(addConfigFlags(addBeamformerFlags(addKeyFlags(command)))).action(replay);
}
