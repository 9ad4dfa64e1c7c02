#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import { packageVersion } from '../text/version.js';
import { UsageError } from './shared/usage-error.js';

/** Each module adds its command to the program. Only the one that is called gets loaded. */
const COMMANDS: Record<string, () => Promise<{ register(program: Command): void }>> = {
  demo: () => import('./demo.js'),
  serve: () => {
    // SIGHUP must not kill it while it loads. The files are read after that, so none is missed.
    if (process.argv[2] === 'serve') process.on('SIGHUP', () => undefined);
    return import('./serve/small-nursery.js').then(() => import('./serve.js'));
  },
  trx: () => import('./trx.js'),
  replay: () => import('./replay.js'),
  inspect: () => import('./inspect.js'),
  convert: () => import('./convert.js'),
  calibrate: () => import('./calibrate.js'),
  watch: () => import('./watch.js'),
  ctl: () => import('./ctl.js'),
  keygen: () => import('./keygen.js'),
  simulate: () => import('./simulate.js'),
  evaluate: () => import('./evaluate.js'),
  capacity: () => import('./capacity.js'),
};

const program = new Command('beamd')
  .description('Downlink beamforming for GSM base stations with an antenna array')
  .version(packageVersion())
  .showHelpAfterError('(add --help for the options)')
  .exitOverride();

// `beamd replay … | head` is an ordinary way to stop reading.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
  process.exit(0);
});

try {
  const called = process.argv[2];
  const needed = Object.hasOwn(COMMANDS, called) ? [COMMANDS[called]] : Object.values(COMMANDS);
  for (const load of needed) (await load()).register(program);
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else {
    console.error(`beamd: ${error instanceof Error ? error.message : String(error)}`);
    if (process.env.BEAMD_DEBUG) console.error(error);
    process.exitCode = error instanceof UsageError ? 2 : 1;
  }
}
