/** One point of `beamd capacity outage`, from the command's start to its exit. */
import { execFileSync } from 'node:child_process';
import { formatTable } from '../src/text/table.js';

const DENSE = '--k 1 --s 1';
const SSFR = '--system ssfr --k 1 --s 3 --d 3';
const SIMULATED = '--antennas 10 --method simulation';

/** The simulated networks are those of Zetterberg's example 4.1. */
const POINTS: readonly (readonly [name: string, flags: string, limitS: number])[] = [
  ['closed form, reference network', '--system rcs-won', 2],
  ['closed form, rcs-win, 10 antennas', `--system rcs-win ${DENSE} --antennas 10`, 2],
  ['closed form, rcs-win, 32 antennas', `--system rcs-win ${DENSE} --antennas 32`, 2],
  ['closed form, ssfr, 32 antennas', `${SSFR} --antennas 32 --near-radius 0.35`, 2],
  ['simulation, ssfr', `${SSFR} ${SIMULATED}`, 60],
  ['simulation, rcs-won', `--system rcs-won ${DENSE} ${SIMULATED}`, 60],
  ['simulation, rcs-win, e=1', `--system rcs-win ${DENSE} ${SIMULATED}`, 60],
  ['simulation, rcs-win, e=0.3', `--system rcs-win ${DENSE} ${SIMULATED} --power-exponent 0.3`, 60],
];

function timed(flags: string): { seconds: number; outage: number } {
  const args = `dist/cli/main.js capacity outage ${flags} --format json`.split(' ');
  const startMs = performance.now();
  const printed = execFileSync(process.execPath, args, { encoding: 'utf8', stdio: 'pipe' });
  const { outage } = JSON.parse(printed) as { outage: number };
  return { seconds: (performance.now() - startMs) / 1000, outage };
}

export async function run(): Promise<void> {
  const rows = POINTS.map(([name, flags, limitS]) => {
    const { seconds, outage } = timed(`${flags} --threads 2`);
    return [name, `${(100 * outage).toFixed(2)}%`, `${seconds.toFixed(2)} s`, `${limitS} s`];
  });
  const alone = timed(`${SSFR} ${SIMULATED} --threads 1`);
  rows.push([
    'simulation, ssfr, on one thread',
    `${(100 * alone.outage).toFixed(2)}%`,
    `${alone.seconds.toFixed(2)} s`,
    '',
  ]);
  process.stdout.write(formatTable(['point, on two threads', 'outage', 'time', 'limit'], rows));
}
