/** The flags that set up a beamformer, shared by every command that runs one. */
import { type Command, InvalidArgumentError, Option } from 'commander';
import { MAX_ANTENNAS } from '../../array/geometry.js';
import {
  type BeamformerOptions,
  ESTIMATORS,
  NULLINGS,
  TRANSLATIONS,
} from '../../beamformer/options.js';
import { ANY_TRANSMIT_RANGE_DB } from '../../calibration/transmit-gains.js';
import { BAND_NAMES } from '../../gsm/bands.js';
import { integerIn, listOf, numberIn } from './values.js';

const FLAG_KEYS = [
  'antennas',
  'band',
  'spacingM',
  'spacingWavelengths',
  'estimator',
  'nulling',
  'translation',
  'loading',
  'window',
  'refine',
  'detect',
  'excludeAntennas',
  'transmitRangeDb',
] as const;

export type BeamformerFlags = Pick<BeamformerOptions, (typeof FLAG_KEYS)[number]> & {
  /** A calibration file's path. */
  calibration?: string;
  scan?: BeamformerOptions['scanDeg'];
};

function azimuthRange(text: string): [number, number] {
  const [lowest, highest, ...rest] = text.split(':').map(numberIn(-180, 180));
  if (lowest < highest && rest.length === 0) return [lowest, highest];
  throw new InvalidArgumentError('Expected the lowest and the highest azimuth, such as -180:180.');
}

export function addBeamformerFlags(command: Command): Command {
  const options = [
    new Option('--antennas <n>', 'elements in the array (default: 8)').argParser(
      integerIn(1, MAX_ANTENNAS),
    ),
    new Option('--band <band>', 'the GSM band (default: dcs1800)').choices(BAND_NAMES),
    new Option('--spacing-m <m>', 'spacing of one physical line array for both links')
      .argParser(numberIn(0.001, 1))
      .conflicts('spacingWavelengths'),
    new Option('--spacing-wavelengths <n>', 'spacing on each link (default: 0.5)').argParser(
      numberIn(0.1, 2),
    ),
    new Option(
      '--scan <low:high>',
      'the azimuths searched, such as -180:180 (default: ±90°, or less if that is ambiguous)',
    ).argParser(azimuthRange),
    new Option('--estimator <name>', 'how weights are found (default: mdp)').choices(ESTIMATORS),
    new Option('--nulling <use>', 'what SICR nulls (default: rcs-win)').choices(NULLINGS),
    new Option('--translation <how>', 'from uplink to downlink, for SICR (default: auto)').choices(
      TRANSLATIONS,
    ),
    new Option('--loading <constant>', "SICR's loading (default: 1.3161)").argParser(
      numberIn(1e-4, 1e4),
    ),
    new Option('--window <bursts>', 'bursts in the average (default: 21)').argParser(
      integerIn(1, 1024),
    ),
    new Option(
      '--refine',
      'interpolate between beams (default: on, except for mdp without --scan)',
    ),
    new Option('--no-detect', 'count every burst, with or without the training sequence'),
    new Option('--exclude-antennas <k,k>', 'elements to leave out, counted from 0').argParser(
      listOf(integerIn(0, MAX_ANTENNAS - 1)),
    ),
    new Option('--calibration <file>', 'a file from `beamd calibrate`'),
    new Option(
      '--transmit-range-db <db>',
      'how far its transmit gains may be from their median (default: 12)',
    ).argParser(numberIn(0, ANY_TRANSMIT_RANGE_DB)),
  ];
  options.forEach((option) => command.addOption(option));
  return command;
}

/** `given` over `base`. A spacing or positions replace whatever shape `base` has. */
export function laidOver(base: BeamformerOptions, given: BeamformerOptions): BeamformerOptions {
  const reshaped = (given.spacingM ?? given.spacingWavelengths ?? given.positionsM) !== undefined;
  return {
    ...base,
    ...(reshaped && { spacingM: undefined, spacingWavelengths: undefined, positionsM: undefined }),
    ...given,
  };
}

/** `base` with the flags that were given laid over it. The caller reads `--calibration`. */
export function withBeamformerFlags(
  base: BeamformerOptions,
  flags: BeamformerFlags,
): BeamformerOptions {
  const given = FLAG_KEYS.filter((key) =>
    key === 'detect' ? flags.detect === false : flags[key] !== undefined,
  );
  return laidOver(base, {
    // A scan of one's own has none of the published beams, and a circle's are 16° apart.
    ...(flags.scan && { scanDeg: flags.scan, refine: base.refine ?? true }),
    ...Object.fromEntries(given.map((key) => [key, flags[key]])),
  });
}
