/** `beamd inspect`: what a capture holds, and what looks wrong with it. */
import { type Command, Option } from 'commander';
import { chosenSimd } from '../addon/load.js';
import { type Finding, findingOf } from '../findings/finding.js';
import { MAX_CHANNEL } from '../wire/batches.js';
import { resolveSettings } from '../beamformer/options.js';
import type { WiringDiagnosis } from '../calibration/wiring-verdict.js';
import type { Capture, Fact } from '../captures/capture.js';
import { type Examination, examineCapture } from '../replay/examine.js';
import { checkWiring } from '../replay/observe.js';
import type { ReplayOptions } from '../replay/run.js';
import { startProgress } from '../text/progress.js';
import { fixed, formatTable, printable } from '../text/table.js';
import { firstFew } from '../text/words.js';
import { addBeamformerFlags, type BeamformerFlags } from './flags/beamformer.js';
import {
  addCaptureFlags,
  type CaptureFlags,
  settingsOverride,
  withCapture,
} from './flags/capture.js';
import { addConfigFlags } from './flags/config.js';
import { integerIn, numberIn } from './flags/values.js';
import { formatFacts } from './replay/summary.js';
import { strictOption } from './shared/strict.js';

type InspectFlags = BeamformerFlags &
  CaptureFlags & { azimuth?: number; channel?: number; format: 'table' | 'json'; strict?: boolean };

interface Inspection extends Examination {
  /** What the reader had to say. */
  readonly warnings: readonly string[];
  readonly wiring?: WiringDiagnosis;
}

const FILES_LISTED = 4;

function statedFacts({ info }: Capture): Fact[] {
  const { paths, samples, sampleRateHz, frequencyHz, beamformer } = info;
  const length = samples && sampleRateHz ? ` (${fixed(samples / sampleRateHz, 3)} s)` : '';
  const facts: [string, string | false | undefined][] = [
    ['files', firstFew(paths, FILES_LISTED)],
    ['format', info.format],
    ['description', info.description],
    ['kind', !info.refusal && info.kind],
    ['antennas', String(info.antennas)],
    ['samples', Boolean(samples) && `${samples} of each antenna${length}`],
    ['sample rate', sampleRateHz !== undefined && `${Number(sampleRateHz.toFixed(3))} Hz`],
    ['frequency', frequencyHz !== undefined && `${frequencyHz / 1e6} MHz`],
    [
      'geometry',
      beamformer.positionsM
        ?.map((xy) => `(${xy.join(', ')})`)
        .join(' ')
        .concat(' m'),
    ],
  ];
  return [...facts.filter((fact): fact is [string, string] => Boolean(fact[1])), ...info.facts];
}

function printList(heading: string, items: readonly string[]): void {
  console.log(`\n${heading}\n${items.map((item) => `- ${printable(item)}`).join('\n')}`);
}

function printTables({ facts, branches, findings, warnings, wiring }: Inspection): void {
  process.stdout.write(formatFacts(facts));
  const rows = branches.map(({ levelDb, dcDb, clippedShare }, antenna) => [
    antenna,
    fixed(levelDb, 1),
    fixed(dcDb, 1),
    `${fixed(100 * clippedShare, 2)}%`,
  ]);
  const header = ['antenna', 'level dBFS', 'DC dBFS', 'clipped'];
  if (rows.length > 0) process.stdout.write(`\n${formatTable(header, rows)}`);
  const problems = [...warnings, ...findings.map(({ message }) => message)];
  if (problems.length > 0) printList('What looks wrong:', problems);
  else if (!wiring) console.log('\nNothing looks wrong.');
  if (wiring) printList(`Wiring: ${wiring.verdict}`, wiring.remarks);
}

function printJson({ facts, branches, findings, warnings, wiring }: Inspection): void {
  const document = {
    facts: Object.fromEntries(facts),
    branches: branches.map(({ levelDb, dcDb, clippedShare }, antenna) => ({
      antenna,
      level_db: levelDb,
      dc_db: dcDb,
      clipped_share: clippedShare,
    })),
    findings,
    warnings,
    wiring: wiring ? { verdict: wiring.verdict, remarks: wiring.remarks } : null,
  };
  console.log(JSON.stringify(document, null, 2));
}

async function examine(
  capture: Capture,
  flags: InspectFlags,
  override: NonNullable<ReplayOptions['override']>,
): Promise<Omit<Inspection, 'warnings'>> {
  const progress = startProgress('inspecting');
  const examined = await examineCapture(capture, override, (share) => progress.update(share, 1));
  progress.finish();
  const found = { ...examined, facts: [...statedFacts(capture), ...examined.facts] };
  if (flags.azimuth === undefined) return found;
  const settings = resolveSettings(override(capture.info.beamformer));
  return { ...found, wiring: await checkWiring(capture, settings, flags.azimuth, flags) };
}

async function inspect(paths: string[], flags: InspectFlags): Promise<void> {
  // An engine that cannot run must not be listed as a fault of the capture.
  chosenSimd();
  const override = await settingsOverride(flags);
  const warnings: string[] = [];
  const found = await withCapture(
    paths,
    flags,
    (capture) => examine(capture, flags, override),
    (message) => warnings.push(message),
  ).catch((error: Error) => {
    // A script gets its one object even from a file that does not open.
    const findings: Finding[] = [findingOf(error.cause ?? error)];
    if (flags.format === 'json') printJson({ facts: [], branches: [], findings, warnings });
    throw error;
  });
  (flags.format === 'json' ? printJson : printTables)({ ...found, warnings });
  const isFaulty = found.findings.length + warnings.length > 0 || found.wiring?.verdict === 'fault';
  if (flags.strict && isFaulty) process.exitCode = 1;
}

export function register(program: Command): void {
  const command = program
    .command('inspect')
    .description('say what a capture holds and what looks wrong with it')
    .argument('<capture...>', 'anything that `beamd replay` reads')
    .addOption(
      new Option('--format <format>', 'for people, or one JSON object')
        .choices(['table', 'json'])
        .default('table'),
    )
    .addOption(strictOption())
    .option(
      '--azimuth <deg>',
      'check the wiring against a source at this bearing',
      numberIn(-180, 180),
    )
    .option(
      '--channel <n>',
      'with --azimuth: the channel of that source',
      integerIn(0, MAX_CHANNEL),
    );
  addCaptureFlags(addConfigFlags(addBeamformerFlags(command))).action(inspect);
}
