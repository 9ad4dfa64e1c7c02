/** The flags with which a command that sends to a daemon presents a CURVE key. */
import { type Command, Option } from 'commander';
import type { ClientKeys } from '../../wire/client-socket.js';
import { readKeyPair, readPublicKey } from '../../wire/key-files.js';
import { UsageError } from '../shared/usage-error.js';

export interface KeyFlags {
  key?: string;
  serverKey?: string;
}

export function addKeyFlags(command: Command): Command {
  return command
    .addOption(
      new Option('--key <file>', "this client's .key_secret file, for a daemon with CURVE").env(
        'BEAMD_KEY',
      ),
    )
    .addOption(
      new Option('--server-key <file>', "that daemon's .key file").env('BEAMD_SERVER_KEY'),
    );
}

export function clientKeysOf({ key, serverKey }: KeyFlags): ClientKeys | undefined {
  if (!key && !serverKey) return undefined;
  if (!key || !serverKey) throw new UsageError('expected both --key and --server-key, got one');
  return { ...readKeyPair(key), serverKey: readPublicKey(serverKey) };
}
