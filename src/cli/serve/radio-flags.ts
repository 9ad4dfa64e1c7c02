/** The flags of `serve` that describe a GNU Radio stream. */
import type { Command } from 'commander';
import type { z } from 'zod';
import type { SectorConfig } from '../../daemon/config/load.js';
import { offsetProblem } from '../../radio/carrier-offset.js';
import { radioFields, type RadioSettings } from '../../radio/gnuradio/settings.js';
import { checkedBy, hertzIn, integerIn, numberIn } from '../flags/values.js';

export interface RadioFlags {
  gnuradio?: string;
  sampleRate?: number;
  tsc?: number;
  arfcn?: number;
  offsetHz?: number;
  sampleFormat?: RadioSettings['sample_format'];
  gnuradioKey?: string;
  epoch?: number;
}

const numberFor = ({ minValue, maxValue, format }: z.ZodNumber): ((text: string) => number) =>
  (format === 'safeint' ? integerIn : numberIn)(minValue!, maxValue!);

export function addRadioFlags(command: Command): void {
  const { endpoint, sample_rate_hz, tsc, arfcn, offset_hz, sample_format, key, epoch_s } =
    radioFields;
  command
    .option(
      '--gnuradio <endpoint>',
      'a GNU Radio ZMQ PUB or PUSH sink to take samples from',
      checkedBy(endpoint),
    )
    .option(
      '--sample-rate <hz>',
      "that stream's sample rate",
      hertzIn(sample_rate_hz.minValue!, sample_rate_hz.maxValue!),
    )
    .option('--tsc <n>', 'the training sequence to look for in it', numberFor(tsc))
    .option(
      '--arfcn <n>',
      "its carrier (default: its rx_freq tag's, or the band's middle)",
      numberFor(arfcn.unwrap()),
    )
    .option(
      '--offset-hz <hz>',
      "how far above the stream's centre the carrier lies",
      hertzIn(offset_hz.unwrap().minValue!, offset_hz.unwrap().maxValue!),
    )
    .option(
      '--sample-format <format>',
      'its samples: cf32 (default) or ci16',
      checkedBy(sample_format),
    )
    .option('--gnuradio-key <key>', 'take only messages with this key', checkedBy(key))
    .option('--epoch <seconds>', 'the rx_time at which frame 0 began', numberFor(epoch_s.unwrap()));
}

function merged(fromFile: RadioSettings | undefined, given: Partial<RadioSettings>): RadioSettings {
  const { endpoint, sample_rate_hz, tsc, ...rest } = { ...fromFile, ...given };
  if (endpoint === undefined) {
    throw new Error('--sample-rate, --tsc and the like describe a stream: name it with --gnuradio');
  }
  if (sample_rate_hz === undefined) throw new Error('--gnuradio needs --sample-rate too');
  if (tsc === undefined) throw new Error('--gnuradio needs --tsc too');
  const problem = offsetProblem(rest.offset_hz ?? 0, sample_rate_hz);
  if (problem) throw new Error(`--offset-hz: ${problem}`);
  return { endpoint, sample_rate_hz, tsc, ...rest };
}

/** Lays the flags over the file's settings. */
export function withRadioFlags(
  sectors: readonly SectorConfig[],
  flags: RadioFlags,
): readonly SectorConfig[] {
  const given = Object.entries({
    endpoint: flags.gnuradio,
    sample_rate_hz: flags.sampleRate,
    tsc: flags.tsc,
    arfcn: flags.arfcn,
    offset_hz: flags.offsetHz,
    sample_format: flags.sampleFormat,
    key: flags.gnuradioKey,
    epoch_s: flags.epoch,
  }).filter(([, value]) => value !== undefined);
  if (given.length === 0) return sectors;
  if (sectors.length > 1) {
    throw new Error(
      '--gnuradio and its flags describe one array: give each sector its own in the file',
    );
  }
  return [{ ...sectors[0], gnuradio: merged(sectors[0].gnuradio, Object.fromEntries(given)) }];
}
