/** Puts a new configuration in force in a running daemon: all of it, or none. */
import { isDeepStrictEqual } from 'node:util';
import type { BeamformerSettings } from '../../beamformer/options.js';
import { snakeCase } from '../../text/words.js';
import { type DaemonConfig, sectorSettings } from './load.js';
import type { Hub } from '../hub.js';
import { checkExposure } from '../sockets.js';

/** What is fixed once the sockets are bound, by its key in the file. */
const FIXED_AT_START: Record<string, (config: DaemonConfig) => unknown> = {
  uplink: (config) => config.uplink,
  weights: (config) => config.weights,
  http: (config) => config.http,
  secret_key_file: (config) => config.curve?.secretKey,
  max_message_mb: (config) => config.maxMessageBytes,
};

/** What putting `next` in force does that its author may not expect. */
function* surprises({ config, sectors }: Hub, next: DaemonConfig): Generator<string> {
  const settingsIn = ({ sectors }: DaemonConfig, name: string): BeamformerSettings | undefined => {
    const sector = sectors.find((other) => other.name === name);
    return sector && sectorSettings(sector);
  };
  for (const { name, beamformer } of sectors) {
    const [before, after] = [settingsIn(config, name), settingsIn(next, name)];
    for (const key of ['calibration', 'excludeAntennas'] as const) {
      const differs = (other?: BeamformerSettings): boolean =>
        other !== undefined && !isDeepStrictEqual(other[key], beamformer.settings[key]);
      if (differs(before) && differs(after)) {
        yield `sector ${name}: ${snakeCase(key)} was set through the API, and now follows the configuration again`;
      }
    }
  }
  if (config.curve?.clientKeys.some((key) => !next.curve?.clientKeys.includes(key))) {
    yield 'a client whose key was removed stays until it disconnects; a restart drops it';
  }
}

/** False: it was refused, the log says why, and nothing changed. */
export async function reload(hub: Hub, load: () => Promise<DaemonConfig>): Promise<boolean> {
  try {
    const config = await load();
    if (!hub.ready) return false;
    if (config.blank && !hub.config.blank) {
      throw new Error(
        'the file is empty, as while an editor saves it; `version: 1` alone gives the defaults',
      );
    }
    for (const [key, read] of Object.entries(FIXED_AT_START)) {
      if (read(config) !== read(hub.config)) throw new Error(`${key}: a change needs a restart`);
    }
    checkExposure(config);
    const warnings = [...surprises(hub, config)];
    hub.reconfigure(config);
    for (const warning of warnings) hub.log.warn(warning);
  } catch (error) {
    hub.reloads.refused++;
    hub.log.error(`reload refused, the old configuration stays: ${(error as Error).message}`);
    return false;
  }
  hub.reloads.applied++;
  hub.log.level = hub.config.logLevel;
  hub.log.info({ sectors: hub.sectors.map(({ name }) => name) }, 'configuration reloaded');
  return true;
}
