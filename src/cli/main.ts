#!/usr/bin/env node
import { Command } from 'commander';
import { packageVersion } from '../text/version.js';
import { runProgram } from './shared/run-program.js';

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
  .version(packageVersion());

await runProgram(program, async () => {
  const called = process.argv[2];
  const needed = Object.hasOwn(COMMANDS, called) ? [COMMANDS[called]] : Object.values(COMMANDS);
  for (const load of needed) (await load()).register(program);
});
