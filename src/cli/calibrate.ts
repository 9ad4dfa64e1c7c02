/** `beamd calibrate`: a calibration file from a capture, from measured tables, or from both. */
import { type Command, Option } from 'commander';
import { spacingFinding } from '../findings/ambiguity.js';
import { tellingAzimuthDeg } from '../calibration/wiring.js';
import { MAX_CHANNEL } from '../wire/batches.js';
import {
  type BeamformerOptions,
  type BeamformerSettings,
  resolveSettings,
} from '../beamformer/options.js';
import { formatCalibration, parseCalibration } from '../calibration/file.js';
import {
  countedTwice,
  type LinkName,
  type LinkTables,
  mergeTables,
} from '../calibration/link-tables.js';
import { MAX_STRAY_DB, WORST_STRAY_DB } from '../calibration/fit-quality.js';
import { arrayToStore } from '../calibration/made-for.js';
import { ANY_TRANSMIT_RANGE_DB, formatTransmitGains } from '../calibration/transmit-gains.js';
import { uplinkManifold } from '../array/response.js';
import {
  calibrateFromBearing,
  calibrateFromLoopback,
  calibrateFromTone,
  type Measurement,
} from '../calibration/procedures.js';
import { describeContents, formatFit } from '../calibration/report.js';
import type { Capture } from '../captures/capture.js';
import { offCarrierWarning } from '../captures/samples/carrier.js';
import { observeInjected, observeSource, observeTone } from '../replay/observe.js';
import { printable } from '../text/table.js';
import { addBeamformerFlags, type BeamformerFlags } from './flags/beamformer.js';
import {
  addCaptureFlags,
  type CaptureFlags,
  printWarning,
  settingsOverride,
  withCapture,
} from './flags/capture.js';
import { addConfigFlags, configuredSector } from './flags/config.js';
import { integerIn, numberIn } from './flags/values.js';
import { checkOutputPath, forceOption, writeOutputFile } from './shared/output-file.js';
import { UsageError } from './shared/usage-error.js';

const LINKS = ['receive', 'transmit'] as const;
/** The beamformer's other flags are taken, so that those of `serve` can be pasted, but not listed. */
const ARRAY_FLAGS =
  /^(antennas|band|spacing-.*|scan|exclude-antennas|calibration|transmit-range-db)$/;

type TableFlags = Partial<Record<`${LinkName}${'Gains' | 'Coupling' | 'Manifold'}`, string>>;

interface OwnFlags {
  out: string;
  azimuth?: number;
  tone?: boolean;
  loopback?: boolean;
  reference?: string;
  channel?: number;
  maxStrayDb?: number;
  json?: boolean;
  force?: boolean;
}

type CalibrateFlags = OwnFlags & TableFlags & BeamformerFlags & CaptureFlags;

const tablesOf = (flags: TableFlags, link: LinkName): LinkTables => ({
  gains: flags[`${link}Gains`],
  coupling: flags[`${link}Coupling`],
  manifold: flags[`${link}Manifold`],
});

const tablePaths = (flags: TableFlags): string[] =>
  LINKS.flatMap((link) => Object.values({ ...tablesOf(flags, link) })).filter(Boolean);

function checkCall(paths: string[], flags: CalibrateFlags): void {
  const measures = flags.azimuth !== undefined || flags.tone || flags.loopback;
  if (paths.length > 0 && !measures) {
    throw new UsageError('say what the capture holds: --azimuth DEG, --tone or --loopback');
  }
  if (paths.length === 0 && (measures || flags.reference)) {
    throw new UsageError('expected a capture, got none');
  }
  if (paths.length === 0 && tablePaths(flags).length === 0) {
    throw new UsageError('expected a capture, or a table such as --transmit-gains FILE.csv');
  }
  if (flags.loopback && !flags.reference) {
    throw new UsageError('--loopback needs --reference: one tone split into the same receivers');
  }
}

/** An earlier file's transmit gains may be about to be replaced, so `finish` judges them. */
const settingsOf = (options: BeamformerOptions): BeamformerSettings =>
  resolveSettings({ ...options, transmitRangeDb: ANY_TRANSMIT_RANGE_DB });

/** The settings with the tables laid over their calibration, which names its array. */
function withAllTables(options: BeamformerOptions, flags: CalibrateFlags): BeamformerSettings {
  const settings = settingsOf(options);
  const [receive, transmit] = LINKS.map((link) => tablesOf(flags, link));
  const model = flags.azimuth === undefined && countedTwice(settings.calibration, receive);
  if (model) {
    throw new UsageError(
      `the gains in ${flags.calibration} were measured over the air, so they hold part of ` +
        `${model} already: give that capture and its --azimuth again`,
    );
  }
  const { antennas, ...links } = mergeTables(settings, { receive, transmit });
  const calibration = { antennas, array: arrayToStore(options, flags.azimuth), ...links };
  return { ...settings, transmitRangeDb: options.transmitRangeDb, calibration };
}

/** `given` is what the flags and the files that they name say of the array. */
async function measure(
  paths: string[],
  flags: CalibrateFlags,
  given: { override: (stated: BeamformerOptions) => BeamformerOptions; antennas?: number },
): Promise<[BeamformerSettings, Measurement]> {
  const { azimuth, reference, loopback } = flags;
  const read = <T>(files: string[], use: (capture: Capture) => Promise<T>): Promise<T> =>
    withCapture(
      files,
      { ...flags, antennas: given.antennas, override: given.override },
      (capture) => {
        checkOutputPath(flags.out, { force: flags.force, inputs: capture.info.paths });
        return use(capture);
      },
    );
  const [plain, source, injected] = await read(paths, async (capture) => {
    const options = given.override({ ...capture.info.beamformer, calibration: undefined });
    const known = settingsOf(options);
    if (azimuth === undefined) return [options, await observeTone(capture, known)] as const;
    const offCarrier = offCarrierWarning(known, capture.info, 'the gains hold for that frequency');
    if (offCarrier) printWarning(offCarrier);
    const air = await observeSource(capture, known, flags);
    return [options, air, reference ? undefined : await observeInjected(capture, known)] as const;
  });
  const tone = reference
    ? await read([reference], (each) => observeTone(each, settingsOf(plain)))
    : injected;
  const settings = withAllTables(plain, flags);
  const judging = { ...settings, maxStrayDb: flags.maxStrayDb };
  if (loopback) return [settings, calibrateFromLoopback(judging, source, tone!)];
  if (azimuth === undefined) return [settings, calibrateFromTone(judging, source)];
  return [settings, calibrateFromBearing(judging, source, azimuth, tone)];
}

function finish(flags: CalibrateFlags, settings: BeamformerSettings, measured?: Measurement): void {
  const text = formatCalibration(measured?.calibration ?? settings.calibration!);
  // Never write a file that `serve` would refuse.
  const calibration = parseCalibration(JSON.parse(text), flags.out);
  resolveSettings({ ...settings, calibration });
  writeOutputFile(flags.out, text, flags);
  const warnings = [measured?.warnings ?? [], spacingFinding(settings)?.message ?? []].flat();
  warnings.forEach(printWarning);
  if (flags.json) return console.log(JSON.stringify({ ...measured?.report, warnings }));
  if (measured) console.log(`${measured.title}\n\n${formatFit(measured.report)}`);
  if (flags.transmitGains) {
    const table = formatTransmitGains(calibration.transmit!.branchGains!, settings.excludeAntennas);
    console.log(`Transmit chains, from ${printable(flags.transmitGains)}\n\n${table}`);
  }
  process.stdout.write(`Wrote ${printable(flags.out)}\n${describeContents(calibration)}`);
  if (flags.azimuth === undefined) return;
  const stepDeg = tellingAzimuthDeg(uplinkManifold(settings));
  console.log(
    `\nThese gains make any wiring look right from that one bearing. Move the source by ${stepDeg}°` +
      '\nand check it with `beamd inspect CAPTURE --azimuth DEG --calibration FILE`.',
  );
}

async function calibrate(paths: string[], flags: CalibrateFlags): Promise<void> {
  checkCall(paths, flags);
  const inputs = [...tablePaths(flags), ...(flags.config ? [flags.config] : [])];
  checkOutputPath(flags.out, { force: flags.force, inputs });
  // Without the calibration that the configuration names: that may be `--out`.
  const { options } = await configuredSector(flags);
  const override = await settingsOverride(flags, { options });
  const given = override({});
  const antennas = given.antennas ?? given.calibration?.antennas;
  if (paths.length > 0)
    return finish(flags, ...(await measure(paths, flags, { override, antennas })));
  finish(flags, withAllTables({ ...given, antennas }, flags));
}

function tableOptions(link: LinkName): Option[] {
  const measuredBy = link === 'receive' ? ['azimuth', 'tone'] : ['loopback'];
  return [
    new Option(`--${link}-gains <csv>`, `each ${link} chain's gain and phase`).conflicts(
      measuredBy,
    ),
    new Option(`--${link}-coupling <csv>`, `the ${link} elements' coupling matrix`),
    new Option(`--${link}-manifold <csv>`, `their measured response by azimuth`).conflicts(
      `${link}Coupling`,
    ),
  ].map((option) => option.helpGroup('Measured tables:'));
}

export function register(program: Command): void {
  const command = program
    .command('calibrate')
    .description('measure the chains of an array, and write a calibration file')
    .argument('[capture...]', 'anything that `beamd replay` reads, or a capture of a tone')
    .requiredOption('--out <file>', 'the calibration file to write')
    .addOption(forceOption());
  const options = [
    new Option('--azimuth <deg>', 'the capture holds one source at this bearing')
      .argParser(numberIn(-180, 180))
      .conflicts(['tone', 'loopback']),
    new Option('--tone', 'the capture holds one tone, injected into every receiver').conflicts([
      'loopback',
      'reference',
    ]),
    new Option('--loopback', 'the capture holds each transmitter, cabled to its own receiver'),
    new Option('--reference <capture>', 'with --azimuth or --loopback: a capture of that tone'),
    new Option('--channel <n>', "with --azimuth: the source's channel, among several").argParser(
      integerIn(0, MAX_CHANNEL),
    ),
    new Option(
      '--max-stray-db <db>',
      `accept a poorer fit: other signals up to this level (default: ${MAX_STRAY_DB})`,
    ).argParser(numberIn(-60, WORST_STRAY_DB)),
    new Option('--json', 'print the fit as JSON'),
    ...LINKS.flatMap(tableOptions),
  ];
  options.forEach((option) => command.addOption(option));
  const own = command.options.length;
  for (const option of addBeamformerFlags(command).options.slice(own)) {
    option.hideHelp(!ARRAY_FLAGS.test(option.name()));
    if (option.name() === 'calibration') option.description = 'an earlier file to add to';
  }
  addCaptureFlags(addConfigFlags(command)).action(calibrate);
}
