/** The time and size of a report and of GeoJSON against the length of a simulated drive. */
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { formatTable } from '../src/text/table.js';
import { laps, writeTrial } from '../test/support/trial.js';

const HOURS = [1, 5, 10, 20, 40];

/** The whole process, start-up included. */
function replay(...args: string[]): { seconds: number; bytes: number } {
  const startMs = performance.now();
  const output = execFileSync(process.execPath, ['dist/cli/main.js', 'replay', ...args], {
    maxBuffer: 2 ** 28,
    stdio: 'pipe',
  });
  return { seconds: (performance.now() - startMs) / 1000, bytes: output.length };
}

function measure(hours: number): string[] {
  const folder = mkdtempSync(join(tmpdir(), 'beamd-bench-'));
  try {
    const [args, path] = [writeTrial(folder, laps(hours)), join(folder, 'report.html')];
    const report = replay(...args, '--report', path);
    const map = replay(...args, '--format', 'geojson');
    const figures = [report.seconds, statSync(path).size / 1e6, map.seconds, map.bytes / 1e6];
    return [String(hours), ...figures.map((x) => x.toFixed(1))];
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export function run(): void {
  console.log('3 sectors of 3 channels, a fix each second and a burst every other');
  const header = ['hours', 'report s', 'report MB', 'GeoJSON s', 'GeoJSON MB'];
  process.stdout.write(formatTable(header, HOURS.map(measure)));
}
