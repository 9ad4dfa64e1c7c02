/** `beamd trx`: the transceiver under an Osmocom base station. */
import { once } from 'node:events';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { z } from 'zod';
import { parseHertz, parseNumber } from '../text/numbers.js';
import { checkValue } from '../text/yaml-file.js';
import { loadTrxConfig, type TrxConfig, trxFields } from '../trx/config.js';
import { startTrx } from '../trx/start.js';
import type { ClientKeys } from '../wire/client-socket.js';
import { addKeyFlags, clientKeysOf, type KeyFlags } from './flags/keys.js';
import { interruption } from './shared/interruption.js';
import { UsageError } from './shared/usage-error.js';

type TrxFlags = KeyFlags & Record<string, unknown> & { config?: string; check?: boolean };

/** Each stands for a key of the file, and has its help, its range and its default. */
const FLAGS: readonly [flag: string, key: keyof TrxConfig, parse?: (text: string) => unknown][] = [
  ['--rx <endpoint>', 'rx'],
  ['--tx <endpoint>', 'tx'],
  ['--sample-rate <hz>', 'sample_rate_hz', parseHertz],
  ['--rx-center <hz>', 'rx_center_hz', parseHertz],
  ['--tx-center <hz>', 'tx_center_hz', parseHertz],
  ['--epoch <seconds>', 'epoch_s', parseNumber],
  ['--antennas <n>', 'antennas', parseNumber],
  ['--carriers <n>', 'carriers', parseNumber],
  ['--port <n>', 'port', parseNumber],
  ['--bind <address>', 'bind'],
  ['--peer <address>', 'peer'],
  ['--uplink <endpoint>', 'uplink'],
  ['--weights <endpoint>', 'weights'],
  ['--sector <name>', 'sector'],
  ['--http <host:port>', 'http'],
  ['--log-level <level>', 'log_level', (text) => text.toLowerCase()],
];

function optionOf([flag, key, parse = String]: (typeof FLAGS)[number]): Option {
  const field: z.ZodType = trxFields[key];
  const usual =
    field instanceof z.ZodDefault ? ` (default: ${String(field.def.defaultValue)})` : '';
  const help = field.description!.replace(/^./, (first) => first.toLowerCase()).replace(/\.$/, '');
  return new Option(flag, help + usual).argParser((text) => {
    try {
      return checkValue(parse(text), field);
    } catch (error) {
      throw new InvalidArgumentError(`${(error as Error).message}.`);
    }
  });
}

function settingsOf(flags: TrxFlags): [TrxConfig, ClientKeys | undefined] {
  const given = FLAGS.map(([flag, key]) => [key, flags[new Option(flag).attributeName()]]);
  try {
    const overrides = Object.fromEntries(
      given.filter(([, value]) => value !== undefined),
    ) as object;
    const config = loadTrxConfig(flags.config, overrides);
    const { key = config.key_file, serverKey = config.server_key_file } = flags;
    return [config, clientKeysOf({ key, serverKey })];
  } catch (cause) {
    throw new UsageError((cause as Error).message, { cause });
  }
}

async function trx(flags: TrxFlags): Promise<void> {
  if (flags.config === undefined && !(flags.sampleRate && flags.rxCenter && flags.txCenter)) {
    throw new UsageError('expected --sample-rate, --rx-center and --tx-center, or --config');
  }
  const [config, keys] = settingsOf(flags);
  if (flags.check) return console.log('The configuration is valid.');
  const stopped = once(interruption(), 'abort');
  const running = await startTrx(config, { keys });
  await stopped;
  await running.close();
}

const EXAMPLE = `
Example, for ARFCNs 10 and 12:
  beamd trx --sample-rate 1083333.333 --rx-center 892.2M --tx-center 937.2M

Transmitting in these bands needs a licence or a shielded set-up.
See docs/osmocom.md and docs/trx.md.`;

export function register(program: Command): void {
  const command = program
    .command('trx')
    .description('be the transceiver of an Osmocom base station, and put its calls on beams')
    .option('--config <file>', 'a YAML file with these settings, the timing, levels and hopping');
  for (const flag of FLAGS) command.addOption(optionOf(flag));
  addKeyFlags(command)
    .option('--check', 'check the configuration and the files that it names, then exit')
    .addHelpText('after', EXAMPLE)
    .action(trx);
}
