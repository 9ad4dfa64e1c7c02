import { Command, Option } from 'commander';
import {
  type BeamformerOptions,
  type BeamformerSettings,
  resolveSettings,
} from '../beamformer/options.js';
import { DEFAULT_HTTP } from '../daemon/config/addresses.js';
import { endpointField, httpField, LOG_LEVELS, withFileKeys } from '../daemon/config/schema.js';
import {
  type DaemonConfig,
  environmentToken,
  type FileOverrides,
  loadConfig,
  sectorSettings,
} from '../daemon/config/load.js';
import { readConfig } from '../daemon/config/reader.js';
import { type Daemon, startDaemon } from '../daemon/daemon.js';
import { checkExposure } from '../daemon/sockets.js';
import { DEFAULT_UPLINK, DEFAULT_WEIGHTS } from '../wire/envelope.js';
import {
  addBeamformerFlags,
  type BeamformerFlags,
  withBeamformerFlags,
} from './flags/beamformer.js';
import { anyCase, checkedBy } from './flags/values.js';
import { addRadioFlags, type RadioFlags, withRadioFlags } from './serve/radio-flags.js';
import { addRecordFlags, recordFeatures, type RecordFlags } from './serve/record-flags.js';
import { UsageError } from './shared/usage-error.js';

interface ServeFlags
  extends
    BeamformerFlags,
    RadioFlags,
    RecordFlags,
    Partial<Pick<DaemonConfig, 'uplink' | 'weights' | 'http' | 'logLevel' | 'insecure'>> {
  config?: string;
  check?: boolean;
}

function settingsOf(options: BeamformerOptions, flags: BeamformerFlags): BeamformerSettings {
  try {
    return resolveSettings(withBeamformerFlags(options, flags));
  } catch (cause) {
    throw new Error(withFileKeys((cause as Error).message), { cause });
  }
}

const overridesOf = ({ calibration }: ServeFlags): FileOverrides => ({
  calibration,
  token: environmentToken(),
});

/** A flag that was not given already holds its environment variable. */
function withFlags(file: DaemonConfig, flags: ServeFlags): DaemonConfig {
  if (flags.calibration && file.sectors.length > 1) {
    throw new Error('--calibration describes one array: give each sector its own in the file');
  }
  const sectors = file.sectors.map((sector) => ({
    ...sector,
    options: settingsOf(sector.options ?? {}, flags),
  }));
  const config = {
    ...file,
    uplink: flags.uplink ?? file.uplink,
    weights: flags.weights ?? file.weights,
    http: flags.http ?? file.http,
    logLevel: flags.logLevel ?? file.logLevel,
    insecure: flags.insecure ?? file.insecure,
    sectors: withRadioFlags(sectors, flags),
  };
  config.sectors.forEach(sectorSettings);
  checkExposure(config);
  return config;
}

async function serve(flags: ServeFlags): Promise<void> {
  let config: DaemonConfig;
  try {
    config = withFlags(loadConfig(flags.config, overridesOf(flags)), flags);
  } catch (cause) {
    throw new UsageError((cause as Error).message, { cause });
  }
  if (flags.check) {
    return console.log(
      `The configuration is valid. Sectors: ${config.sectors.map(({ name }) => name).join(', ')}`,
    );
  }
  // The handlers come first, so that a signal during the start waits for it instead of killing.
  const stopped = new Promise<NodeJS.Signals>((resolve) => {
    for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, resolve);
  });
  const starting: Promise<Daemon> = startDaemon(config, { features: recordFeatures(flags) });
  let reloads: Promise<unknown> = Promise.resolve();
  const reload = async (): Promise<boolean> => {
    const daemon = await starting;
    return daemon.reload(async () =>
      withFlags(await readConfig(flags.config, overridesOf(flags), daemon.hub.calibrations), flags),
    );
  };
  process.on('SIGHUP', () => void (reloads = reloads.then(reload).catch(() => undefined)));
  const daemon = await starting;
  daemon.hub.log.info({ signal: await stopped }, 'stopping');
  await daemon.close();
}

function serveOptions(): readonly Option[] {
  const command = new Command()
    .option('--config <file>', 'a YAML configuration, which SIGHUP reloads')
    .option(
      '--uplink <endpoint>',
      `where bursts come in (default: ${DEFAULT_UPLINK})`,
      checkedBy(endpointField),
    )
    .option(
      '--weights <endpoint>',
      `where weights go out (default: ${DEFAULT_WEIGHTS})`,
      checkedBy(endpointField),
    )
    .option(
      '--http <host:port>',
      `metrics, API and live page (default: ${DEFAULT_HTTP})`,
      checkedBy(httpField),
    )
    .addOption(
      anyCase(
        new Option('--log-level <level>', 'the least that is logged (default: info)').choices(
          LOG_LEVELS,
        ),
      ),
    );
  addBeamformerFlags(command);
  addRadioFlags(command);
  addRecordFlags(command);
  return command
    .option('--insecure', 'let the sockets bind beyond loopback without CURVE')
    .option('--check', 'check the configuration and the files that it names, then exit').options;
}

export function register(program: Command): void {
  const command = program
    .command('serve')
    .description('run the daemon: bursts in, weights and metrics out')
    .action(serve);
  for (const option of serveOptions()) {
    // Commander heeds only a variable that is named before the option is added.
    // Switches get none: it would take BEAMD_REFINE=false to mean true.
    if (option.required) option.env(`BEAMD_${option.name().toUpperCase().replaceAll('-', '_')}`);
    command.addOption(option);
  }
}
