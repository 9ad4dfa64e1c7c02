/** Runs examples/osmocom/simulate.js, and reads what it tells. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import type { TestContext } from 'vitest';
import { FRAME_SECONDS } from '../../src/gsm/frames.js';
import type { Lab } from '../../src/lab/lab.js';
import type { BurstReport, LabEvent, Step } from '../../src/lab/plan.js';
import { ROOT } from '../support/cli.js';
import { needProgram } from '../support/needs.js';

export const SIMULATE = join(ROOT, 'examples/osmocom/simulate.js');
export const PACE = 0.5;
const TRIES = 3;

export type Burst = BurstReport & { readonly frame: number };

export class CellRun {
  lab!: Lab;
  readonly events: LabEvent[] = [];

  steps(mobile: number) {
    return this.events.flatMap((event) =>
      event.kind === 'step' && event.mobile === mobile ? [event] : [],
    );
  }

  step(mobile: number, wanted: Step) {
    const found = this.steps(mobile).find(({ step }) => step === wanted);
    if (found) return found;
    throw new Error(`mobile ${mobile} lacks "${wanted}": ${JSON.stringify(this.steps(mobile))}`);
  }

  /** What a mobile heard of its own channel in so many seconds from a frame on. */
  bursts(mobile: number, from: number, seconds: number): Burst[] {
    const within = (frame: number) => frame >= from && frame < from + seconds / FRAME_SECONDS;
    return this.events.flatMap((event) =>
      event.kind === 'burst' && event.mobile === mobile && within(event.frame) ? [event] : [],
    );
  }

  program(name: string) {
    return this.events.flatMap((event) =>
      event.kind === 'program' && event.name === name ? [event] : [],
    );
  }
}

/** Over one element, in dB. NaN for too few bursts to judge by. */
export function gainDb(bursts: readonly Burst[]) {
  const sum = (key: 'levelDb' | 'oneElementDb') =>
    bursts.reduce((total, burst) => total + 10 ** (burst[key] / 10), 0);
  return bursts.length < 4 ? NaN : 10 * Math.log10(sum('levelDb') / sum('oneElementDb'));
}

interface Options {
  readonly env?: Record<string, string>;
  /** Returns true to end the run there. */
  readonly onEvent?: (event: LabEvent, run: CellRun) => boolean | void;
}

async function attempt(context: TestContext, flags: string[], { env, onEvent }: Options) {
  const always = `--json --calls 1 --port 0 --pace ${PACE}`.split(' ');
  const child = spawn(process.execPath, [SIMULATE, ...always, ...flags], {
    env: { ...process.env, ...env },
  });
  context.onTestFinished(() => void child.kill());
  const [errors, closed, run] = [text(child.stderr), once(child, 'close'), new CellRun()];
  let stalled = false;
  for await (const line of createInterface(child.stdout)) {
    const event = JSON.parse(line) as LabEvent | (Lab & { kind: 'lab' });
    if (event.kind === 'lab') {
      run.lab = event;
    } else if (!child.killed) {
      run.events.push(event);
      stalled = event.kind === 'program' && event.state === 'stalled';
      if (stalled || onEvent?.(event, run)) child.kill();
    }
  }
  await closed;
  if (child.exitCode !== 0) throw new Error(`simulate.js failed: ${await errors}`);
  return stalled ? undefined : run;
}

/**
 * One call by each mobile. osmo-bts-trx gives up when the machine holds it still for 231 ms, which
 * a virtual machine may do at any time. Only such a run is made again.
 */
export async function runCell(context: TestContext, flags: string[], options: Options = {}) {
  for (const program of ['osmo-bts-trx', 'osmo-bsc']) needProgram(context, program);
  for (let tries = 0; tries < TRIES; tries++) {
    const run = await attempt(context, flags, options);
    if (run) return run;
    console.warn(`osmo-bts-trx stalled in "${context.task.name}"`);
  }
  throw new Error(`osmo-bts-trx stalled in each of ${TRIES} runs`);
}
