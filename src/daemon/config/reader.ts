/** Reads and checks files for a running daemon, on a thread that answers no bursts. */
import { once } from 'node:events';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import type { Calibration } from '../../array/calibration.js';
import { markChecked } from '../../calibration/file.js';
import type { DaemonConfig, FileOverrides, SectorConfig } from './load.js';

// A thread cannot run TypeScript, so this names the built file from src/ and dist/ alike.
const WORKER = new URL('../../../dist/daemon/config/reader-worker.js', import.meta.url);

export type Job = { body: Uint8Array } | { path?: string; overrides: FileOverrides };

/** Calibrations cross as JSON, which is quicker to take in than a clone, and to compare. */
export interface SentConfig extends DaemonConfig {
  readonly calibrations: readonly string[];
  readonly sectors: readonly (SectorConfig & { calibrationIndex?: number })[];
}

/** One job at a time bounds the memory, and keeps changes in the order that they were asked for. */
let previous: Promise<unknown> = Promise.resolve();

function inWorker<T>(job: Job): Promise<T> {
  const done = previous.then(async () => {
    const worker = new Worker(WORKER, { workerData: job, execArgv: [] });
    const reply = once(worker, 'message');
    worker.unref();
    return (await reply)[0] as T;
  });
  previous = done.catch(() => undefined);
  return done;
}

const texts = new WeakMap<Calibration, string>();

function textOf(calibration: Calibration): string {
  if (!texts.has(calibration)) texts.set(calibration, JSON.stringify(calibration));
  return texts.get(calibration)!;
}

/** One that is in force already stays the same object, so that comparing settings costs nothing. */
async function calibrationOf(text: string, inForce: readonly Calibration[]): Promise<Calibration> {
  for (const known of inForce) {
    await nextTurn();
    if (textOf(known) === text) return known;
  }
  const calibration = markChecked(JSON.parse(text) as Calibration);
  texts.set(calibration, text);
  await nextTurn();
  return calibration;
}

export async function readCalibrationBody(
  body: Uint8Array,
  inForce: readonly Calibration[],
): Promise<Calibration> {
  return calibrationOf(await inWorker<string>({ body }), inForce);
}

/** What `loadConfig` gives. */
export async function readConfig(
  path: string | undefined,
  overrides: FileOverrides,
  inForce: readonly Calibration[],
): Promise<DaemonConfig> {
  const { calibrations: sent, ...config } = await inWorker<SentConfig>({ path, overrides });
  const calibrations: Calibration[] = [];
  for (const text of sent) calibrations.push(await calibrationOf(text, inForce));
  return {
    ...config,
    sectors: config.sectors.map(({ calibrationIndex: index, ...sector }) =>
      index === undefined
        ? sector
        : { ...sector, options: { ...sector.options, calibration: calibrations[index] } },
    ),
  };
}
