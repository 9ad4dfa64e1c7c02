/** The flags that say what a capture does not, shared by every command that reads one. */
import { type Command, Option } from 'commander';
import { MAX_BURST_SAMPLES } from '../../wire/batches.js';
import type { BeamformerOptions } from '../../beamformer/options.js';
import { type Capture, CAPTURE_KINDS, type CaptureOptions } from '../../captures/capture.js';
import { reversalFinding } from '../../findings/element-order.js';
import { openCapture } from '../../captures/open.js';
import { MAX_SAMPLE_RATE_HZ, MIN_SAMPLE_RATE_HZ } from '../../radio/framer.js';
import { ARFCN_COUNT } from '../../gsm/bands.js';
import { TRAINING_SEQUENCES } from '../../gsm/bursts.js';
import { printable } from '../../text/table.js';
import { UsageError } from '../shared/usage-error.js';
import { type BeamformerFlags, laidOver, withBeamformerFlags } from './beamformer.js';
import { type ConfigFlags, type ConfiguredSector, configuredSector, onFreeBand } from './config.js';
import { gpsOptions } from './gps.js';
import { hertzIn, integerIn, listOf } from './values.js';

export type CaptureFlags = Omit<
  CaptureOptions,
  'sampleRateHz' | 'interference' | 'warn' | 'settings'
> &
  ConfigFlags &
  Pick<BeamformerFlags, 'estimator' | 'detect' | 'spacingM' | 'spacingWavelengths'> & {
    sampleRate?: number;
    /** In place of `settingsOverride`'s. */
    override?: CaptureOptions['settings'];
  };

/** Add the beamformer's flags too: `--antennas` and `--band` are among those. */
export function addCaptureFlags(command: Command): Command {
  const options = [
    new Option('--kind <kind>', 'what the samples are').choices(CAPTURE_KINDS),
    new Option('--tsc <n>', 'the training sequence (default: found from the samples)').argParser(
      integerIn(0, TRAINING_SEQUENCES.length - 1),
    ),
    new Option('--sample-rate <hz>', 'the rate of a continuous stream, such as 1M').argParser(
      hertzIn(MIN_SAMPLE_RATE_HZ, MAX_SAMPLE_RATE_HZ),
    ),
    new Option('--offset-hz <hz>', "how far above a stream's centre the carrier lies").argParser(
      hertzIn(-MAX_SAMPLE_RATE_HZ / 2, MAX_SAMPLE_RATE_HZ / 2),
    ),
    new Option('--samples-per-symbol <n>', '1, 2 or 4 in bursts; any in a stream').argParser(
      integerIn(1, 512),
    ),
    new Option('--samples-per-burst <n>', 'the length of a burst (default: 36 symbols)').argParser(
      integerIn(1, MAX_BURST_SAMPLES),
    ),
    new Option('--first-symbol <bit>', "the burst bit of a burst's first sample").argParser(
      integerIn(-256, 256),
    ),
    new Option('--arfcn <n>', "the carrier (default: the file's, or the band's middle)").argParser(
      integerIn(0, ARFCN_COUNT - 1),
    ),
    new Option('--datatype <type>', 'the samples: ci16_le, cf32_le, cf64_le, ci8, cu8 and so on'),
    new Option('--skip-bytes <n>', 'the length of a header before raw samples').argParser(
      integerIn(0, Number.MAX_SAFE_INTEGER),
    ),
    new Option('--variable <name>', 'the array in a .npz or .mat, or the recording in a .sigmf'),
    new Option(
      '--axes <names>',
      "an array's axes, such as burst,sample,antenna or 0,antenna,record",
    ).argParser(listOf((name) => name.trim().toLowerCase().replace(/s$/, ''))),
    new Option('--sector <name>', 'the one sector to read from a recording of several'),
    new Option('--swap-iq', 'exchange I and Q, for a receiver that inverts the spectrum'),
    new Option('--no-checksum', "skip SigMF's SHA-512, which takes a pass over the file"),
    ...gpsOptions(),
  ];
  options.forEach((option) =>
    command.addOption(option.helpGroup('Where the capture does not say:')),
  );
  return command;
}

export const printWarning = (message: string): void =>
  console.error(`beamd: warning: ${printable(message)}`);

/** Opens a capture for `use` and closes it. Errors name the file, and each warning comes once. */
export async function withCapture<T>(
  paths: readonly string[],
  flags: CaptureFlags,
  use: (capture: Capture) => Promise<T>,
  onWarning: (message: string) => void = printWarning,
): Promise<T> {
  const heard = new Set<string>();
  const warn = (message: string): void => {
    if (!heard.has(message)) onWarning(message);
    heard.add(message);
  };
  const { options: configured, bearingDeg } = await configuredSector(flags);
  const sector = withBeamformerFlags(configured, flags);
  const interference = sector.detect === false || (sector.estimator ?? 'mdp') !== 'mdp';
  let capture: Capture | undefined;
  try {
    const options = {
      ...flags,
      site: flags.site && { bearingDeg, ...flags.site },
      antennas: sector.antennas,
      band: sector.band,
      sampleRateHz: flags.sampleRate,
      frequencyHz: flags.frequency,
      downlinkFrequencyHz: flags.downlinkFrequency,
      interference,
      warn,
      settings: flags.override ?? (await settingsOverride(flags)),
    };
    capture = await openCapture(paths, options);
    const isRespaced = (sector.spacingM ?? sector.spacingWavelengths) !== undefined;
    const reversal = isRespaced && reversalFinding(capture.info.beamformer, 'the spacing flag');
    if (reversal) warn(reversal.message);
    return await use(capture);
  } catch (cause) {
    if (cause instanceof UsageError) throw cause;
    const message = (cause as Error).message.split('\n').map(printable).join('\n');
    throw new Error(message.includes(paths[0]) ? message : `${paths[0]}: ${message}`, { cause });
  } finally {
    capture?.close();
  }
}

/** The flags, over `--config`, over the settings that a capture states. */
export async function settingsOverride(
  flags: BeamformerFlags & ConfigFlags,
  sector?: ConfiguredSector,
): Promise<(stated: BeamformerOptions) => BeamformerOptions> {
  const { options, calibrationPath } = sector ?? (await configuredSector(flags));
  const path = flags.calibration ?? calibrationPath;
  const calibration = path && (await import('../../calibration/file.js')).readCalibrationFile(path);
  return (stated) => ({
    ...withBeamformerFlags(laidOver(stated, options), flags),
    ...onFreeBand(stated, flags),
    // Only the capture knows that its DC is gone already.
    ...(stated.subtractDc === false && { subtractDc: false }),
    ...(calibration && { calibration }),
  });
}
