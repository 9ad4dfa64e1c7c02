/** What a command that reads captures may take from a daemon's configuration, and any frequency. */
import { dirname, resolve } from 'node:path';
import { type Command, Option } from 'commander';
import type { BeamformerOptions } from '../../beamformer/options.js';
import { FREQUENCY_RANGE_HZ, freeBand, isFreeBand } from '../../gsm/bands.js';
import { DEFAULT_SECTOR } from '../../wire/envelope.js';
import { UsageError } from '../shared/usage-error.js';
import { hertzIn } from './values.js';

export interface ConfigFlags {
  config?: string;
  sector?: string;
  frequency?: number;
  downlinkFrequency?: number;
}

export function addConfigFlags(command: Command): Command {
  const hertz = hertzIn(...FREQUENCY_RANGE_HZ);
  return command
    .option('--config <file>', "a daemon's configuration: take its sector, or that of --sector")
    .addOption(
      new Option('--frequency <hz>', "the carrier received, if it is none of GSM's")
        .argParser(hertz)
        .conflicts('arfcn'),
    )
    .option('--downlink-frequency <hz>', 'the carrier of the weights (default: the same)', hertz);
}

export interface ConfiguredSector {
  /** Only what the file states, but with the number of antennas that positions imply. */
  readonly options: BeamformerOptions;
  readonly calibrationPath?: string;
  readonly bearingDeg?: number;
}

/** Unlike `serve`, it opens none of the files that the configuration names, such as its keys. */
export async function configuredSector({ config, sector }: ConfigFlags): Promise<ConfiguredSector> {
  if (config === undefined) return { options: {} };
  const { configSchema, optionsOf } = await import('../../daemon/config/schema.js');
  const file = (await import('../../text/yaml-file.js')).readYamlFile(config, configSchema);
  const names = file.sectors.map(({ name }) => name);
  // A file that names no sector describes whichever a recording is asked for.
  const wanted = String(names) === DEFAULT_SECTOR ? undefined : sector;
  const [chosen, another] = file.sectors.filter(({ name }) => name === (wanted ?? name));
  if (!chosen || another) {
    throw new UsageError(`${config}: choose a sector with --sector: ${names.join(', ')}`);
  }
  const options = optionsOf(file, chosen);
  const calibration = chosen.calibration ?? file.calibration;
  return {
    options: { ...(options.positionsM && { antennas: options.positionsM.length }), ...options },
    calibrationPath: calibration && resolve(dirname(config), calibration),
    bearingDeg: chosen.bearing_deg ?? file.bearing_deg,
  };
}

/** Carriers outside GSM's bands replace the band, and the beacons, which are numbered in it. */
export function onFreeBand({ band }: BeamformerOptions, flags: ConfigFlags): BeamformerOptions {
  if (isFreeBand(band)) return { band, beaconArfcns: [] };
  const { frequency, downlinkFrequency = frequency } = flags;
  if (downlinkFrequency === undefined) return {};
  if (frequency === undefined) throw new UsageError('--downlink-frequency needs --frequency');
  const free = freeBand([frequency, frequency], [downlinkFrequency, downlinkFrequency]);
  return { band: free, beaconArfcns: [] };
}
