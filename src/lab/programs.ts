/** The cell's programs, each with its log in the run's folder. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import type { ProgramReport } from './plan.js';

const BEAMD = [process.execPath, fileURLToPath(new URL('../cli/main.js', import.meta.url))];
const COMMANDS = {
  daemon: [...BEAMD, 'serve', '--config', 'beamd.yaml'],
  trx: [...BEAMD, 'trx', '--config', 'trx.yaml'],
  'osmo-bsc': ['osmo-bsc', '--config-file', 'osmo-bsc.cfg'],
  'osmo-bts-trx': ['osmo-bts-trx', '--config-file', 'osmo-bts.cfg'],
};
/** What osmo-bts-trx logs when it, or its clock, has stood still. It is slow to exit after that. */
const STALLED = /PC clock skew|No more clock|No clock since/;
const QUOTED_LINES = 5;

export interface Program {
  /** Only beamd's own programs tell this. */
  readonly listening: Promise<unknown>;
  /** Gives the reason, and whether it was a signal. */
  readonly ended: Promise<{ reason: string; killed: boolean }>;
}

export type ProgramName = keyof typeof COMMANDS;

export function startProgram(name: ProgramName, report: (report: ProgramReport) => void): Program {
  const [command, ...args] = COMMANDS[name];
  // Such a variable would beat the files, and could move a socket off the run's address.
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([key]) => !/^BEAMD_(?!SIMD$)/.test(key)),
  );
  const child = spawn(command, args, { env, stdio: ['ignore', 'ignore', 'pipe'] });
  const tell = (state: ProgramReport['state']): void =>
    report({ kind: 'program', name, pid: child.pid!, state });
  const last: string[] = [];
  let stalled = false;
  createInterface(child.stderr).on('line', (line) => {
    appendFileSync(`${name}.log`, `${line}\n`);
    if (last.push(line) > QUOTED_LINES) last.shift();
    if (line.includes('"msg":"listening"')) child.emit('listening');
    if (STALLED.test(line)) stalled = child.kill('SIGKILL');
  });
  tell('started');
  const ended = once(child, 'close').then(() => {
    tell(stalled ? 'stalled' : 'ended');
    const how = child.signalCode ?? `status ${child.exitCode}`;
    const reason = [`${name} ended with ${how}:`, ...last].join('\n');
    return { reason, killed: child.signalCode !== null };
  });
  const listening = new Promise((resolve) => child.once('listening', resolve));
  return { listening: listening.then(() => tell('listening')), ended };
}
