/**
 * The daemon's resident memory while it serves 1,024 channels in real time and is scraped.
 * BEAMD_BENCH_MEMORY_SECONDS sets how long.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import { fixed, formatTable } from '../src/text/table.js';
import {
  compilePeers,
  processStatus,
  requireTracking,
  secondsFrom,
  Server,
} from './sockets/rig.js';
import { mean } from '../src/array/statistics.js';

const CARRIERS = 128;
const PERIODS = 10;
const SCRAPE_EVERY_MS = 1000;

const megabytes = ({ pid }: Server, field: 'VmRSS' | 'VmHWM'): number =>
  (1024 * parseInt(processStatus(pid, field))) / 1e6;

/** Resident megabytes at each scrape, until the load ends. */
async function watch(daemon: Server, load: Promise<unknown>): Promise<number[]> {
  const readings: number[] = [];
  for (let over = false; !over;) {
    over = await Promise.race([load.then(() => true), sleep(SCRAPE_EVERY_MS, false)]);
    await (await fetch(`${daemon.url}/metrics`)).text();
    readings.push(megabytes(daemon, 'VmRSS'));
  }
  return readings;
}

export async function run(): Promise<void> {
  const seconds = secondsFrom('BEAMD_BENCH_MEMORY_SECONDS', 60);
  if (!compilePeers()) return;
  const daemon = await Server.daemon();
  try {
    console.log(`${8 * CARRIERS} channels. At rest: ${fixed(megabytes(daemon, 'VmRSS'), 1)} MB.\n`);
    const rows = [];
    for (let period = 1; period <= PERIODS; period++) {
      const load = daemon.load('paced', CARRIERS, seconds / PERIODS);
      const readings = await watch(daemon, load);
      const { answered, sent } = await load;
      rows.push([
        fixed((period * seconds) / PERIODS, 0),
        fixed(mean(readings), 1),
        fixed(megabytes(daemon, 'VmHWM'), 1),
        fixed((100 * answered) / sent, 2),
      ]);
    }
    await requireTracking(daemon);
    console.log(formatTable(['up to, s', 'mean, MB', 'peak so far, MB', 'answered, %'], rows));
  } finally {
    await daemon.stop();
  }
}
