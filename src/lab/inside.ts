/**
 * The process that runs a cell, in its folder and in the network namespace if there is one. It
 * leads a process group, so that it can end all that it started. lab.ts is the other side.
 */
import { connect, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { loadTrxConfig } from '../trx/config.js';
import { Scene } from './air/scene.js';
import { startMsc } from './msc.js';
import type { LabEvent, Plan, Report } from './plan.js';
import { type Program, type ProgramName, startProgram } from './programs.js';
import { Radio } from './radio.js';

/** The last message has no event. */
export interface FromInside {
  readonly event?: LabEvent;
  readonly failure?: string;
}

/** Long enough to see calls go on without the daemon. */
const RESTART_MS = 2000;
const SETTLING_FRAMES = 52;

const { plan, address } = JSON.parse(process.argv[2]) as { plan: Plan; address: string };
const radio = new Radio();
const send = (message: FromInside): void => void process.send!(message, () => undefined);
const report = (what: Report): void => send({ event: { frame: radio.frame, ...what } });

function vital(name: ProgramName): Program {
  const program = startProgram(name, report);
  void program.ended.then(({ reason }) => send({ failure: reason }));
  return program;
}

/** It comes back after a kill or a stall, as it would under systemd. */
function kept(name: ProgramName): Program {
  const program = startProgram(name, report);
  void program.ended.then(async ({ reason, killed }) => {
    if (!killed) return send({ failure: reason });
    await sleep(RESTART_MS);
    kept(name);
  });
  return program;
}

async function run(): Promise<void> {
  const { linked } = await startMsc(address);
  vital('osmo-bsc');
  const [daemon, trx] = [kept('daemon'), vital('trx')];
  const config = loadTrxConfig('trx.yaml', {});
  const scene = new Scene(plan, config, report);
  await Promise.all([linked, daemon.listening, trx.listening]);
  const onAir = radio.run(scene, plan, config);
  // The base station gives up unless its clock comes at once.
  while (radio.frame < SETTLING_FRAMES) await Promise.race([onAir, sleep(20)]);
  kept('osmo-bts-trx');
  await onAir;
}

process.on('disconnect', () => process.kill(0, 'SIGKILL'));
// A connection that was accepted outside, and the port in here that it is for.
process.on('message', (port: number, outer?: Socket) => {
  if (!outer) return;
  const inner = connect(port, address);
  outer.on('error', () => inner.destroy()).pipe(inner);
  inner.on('error', () => outer.destroy()).pipe(outer);
});
await run().then(
  () => send({}),
  (error: Error) => send({ failure: error.message }),
);
