import { rmSync, writeFileSync } from 'node:fs';
import type { Command } from 'commander';
import { curveKeyPair } from 'zeromq';
import { formatKeyFile } from '../wire/key-files.js';
import {
  checkOutputPath,
  forceOption,
  type OutputOptions,
  writeOutputFile,
} from './shared/output-file.js';

function keygen(name: string, options: OutputOptions): void {
  const [publicPath, secretPath] = [`${name}.key`, `${name}.key_secret`];
  checkOutputPath(publicPath, options);
  checkOutputPath(secretPath, options);
  const pair = curveKeyPair();
  // A new file, so that the secret is never readable by others, whatever the old one's mode.
  rmSync(secretPath, { force: true });
  writeFileSync(secretPath, formatKeyFile(pair), { flag: 'wx', mode: 0o600 });
  writeOutputFile(publicPath, formatKeyFile({ publicKey: pair.publicKey }), options);
  console.error(`Wrote ${publicPath} (hand it out) and ${secretPath} (keep it). The public key:`);
  console.log(pair.publicKey);
}

export function register(program: Command): void {
  program
    .command('keygen')
    .description('make a CURVE key pair for a daemon or a client')
    .argument('[name]', 'writes NAME.key and NAME.key_secret', 'beamd')
    .addOption(forceOption())
    .action(keygen);
}
