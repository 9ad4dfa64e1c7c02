/** `beamd inspect`: what a capture holds, and what looks wrong with it. */
import type { Command } from 'commander';
import { spacingFinding } from '../findings/ambiguity.js';
import { chosenSimd } from '../addon/load.js';
import type { Finding } from '../findings/finding.js';
import { MAX_CHANNEL } from '../wire/batches.js';
import { type BeamformerOptions, resolveSettings } from '../beamformer/options.js';
import type { Capture, Fact } from '../captures/capture.js';
import { examineCapture } from '../replay/examine.js';
import { checkWiring } from '../replay/observe.js';
import type { ReplayOptions } from '../replay/run.js';
import { startProgress } from '../text/progress.js';
import { fixed, formatTable, printable } from '../text/table.js';
import { addBeamformerFlags, type BeamformerFlags } from './flags/beamformer.js';
import {
  addCaptureFlags,
  type CaptureFlags,
  settingsOverride,
  withCapture,
} from './flags/capture.js';
import { integerIn, numberIn } from './flags/values.js';
import { formatFacts } from './replay/summary.js';

type InspectFlags = BeamformerFlags & CaptureFlags & { azimuth?: number; channel?: number };

const FILES_LISTED = 4;

function statedFacts({ info }: Capture): Fact[] {
  const { paths, samples, sampleRateHz, frequencyHz, beamformer } = info;
  const more = paths.length - FILES_LISTED;
  const length = samples && sampleRateHz ? ` (${fixed(samples / sampleRateHz, 3)} s)` : '';
  const facts: [string, string | false | undefined][] = [
    ['files', paths.slice(0, FILES_LISTED).join(', ') + (more > 0 ? ` and ${more} more` : '')],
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

/** Settings that make no array are among the problems already. */
function spacingFindings(options: BeamformerOptions): Finding[] {
  try {
    return [spacingFinding(resolveSettings(options)) ?? []].flat();
  } catch {
    return [];
  }
}

async function describe(
  capture: Capture,
  flags: InspectFlags,
  override: NonNullable<ReplayOptions['override']>,
  problems: string[],
): Promise<void> {
  const progress = startProgress('inspecting');
  const found = await examineCapture(capture, override, (share) => progress.update(share, 1));
  progress.finish();
  process.stdout.write(formatFacts([...statedFacts(capture), ...found.facts]));
  const rows = found.branches.map(({ levelDb, dcDb, clippedShare }, antenna) => [
    antenna,
    fixed(levelDb, 1),
    fixed(dcDb, 1),
    `${fixed(100 * clippedShare, 2)}%`,
  ]);
  const header = ['antenna', 'level dBFS', 'DC dBFS', 'clipped'];
  if (rows.length > 0) process.stdout.write(`\n${formatTable(header, rows)}`);
  const findings = [...found.findings, ...spacingFindings(override(capture.info.beamformer))];
  problems.push(...findings.map(({ message }) => message));
  if (problems.length > 0) printList('What looks wrong:', problems);
  else if (flags.azimuth === undefined) console.log('\nNothing looks wrong.');
  if (flags.azimuth === undefined) return;
  const settings = resolveSettings(override(capture.info.beamformer));
  const { verdict, remarks } = await checkWiring(capture, settings, flags.azimuth, flags);
  printList(`Wiring: ${verdict}`, remarks);
}

async function inspect(paths: string[], flags: InspectFlags): Promise<void> {
  // An engine that cannot run must not be listed as a fault of the capture.
  chosenSimd();
  const override = await settingsOverride(flags);
  const problems: string[] = [];
  await withCapture(
    paths,
    flags,
    (capture) => describe(capture, flags, override, problems),
    (message) => problems.push(message),
  );
}

export function register(program: Command): void {
  const command = program
    .command('inspect')
    .description('say what a capture holds and what looks wrong with it')
    .argument('<capture...>', 'anything that `beamd replay` reads')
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
  addCaptureFlags(addBeamformerFlags(command)).action(inspect);
}
