import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import type { SectorSnapshot } from '../../src/web/snapshot.js';
import { sectorLines } from '../../src/web/terminal-view.js';
import { BEAMD, beamd } from '../support/cli.js';
import { connect, eventually, serve } from '../support/daemon.js';
import { needProgram } from '../support/needs.js';
import { crowd, liveLine, mobileAt, yamlFile } from '../support/watched.js';

async function twoSectors() {
  const sectors = [{ name: 'north', bearing_deg: 350 }, { name: 'south' }];
  const daemon = await serve(['--config', yamlFile({ expiry_frames: 1e6, sectors })]);
  const { ask } = await connect(daemon);
  await ask(mobileAt(35, 5), { sector: 'north' });
  return { daemon, ask, http: new URL(daemon.url).host };
}

function running(program: string, args: string[]) {
  const child = spawn(program, args);
  onTestFinished(() => void child.kill());
  const output = { stdout: '', stderr: '' };
  child.stdout.on('data', (chunk) => (output.stdout += chunk));
  child.stderr.on('data', (chunk) => (output.stderr += chunk));
  return { child, output };
}

test('piped, it prints a JSON line for each sector; asked, a table', async () => {
  const { daemon, http } = await twoSectors();
  const piped = await beamd(['watch', '--count', '2', '--interval', '0.25'], { BEAMD_HTTP: http });
  const lines = piped.stdout.trimEnd().split('\n');
  const snapshots = lines.map((line) => JSON.parse(line) as SectorSnapshot);
  expect(snapshots.map(({ sector }) => sector)).toEqual(['north', 'south', 'north', 'south']);
  expect(snapshots[0].channels).toMatchObject([{ channel: 5, state: 'tracking', azimuth_deg: 35 }]);

  const table = await beamd(['watch', '--http', daemon.url, '--count', '1', '--format', 'table']);
  expect(table.stdout).toMatch(/5 +tracking +\+35\.0° +025° .* \.+\|\.+\*\.+$/m);
  expect(table.stdout).toMatch(/Sector south.*\n! No burst has arrived yet/);
  expect([piped.status, table.status]).toEqual([0, 0]);
});

test('a wrong sector or address, or no daemon, gets a clear error', async () => {
  const { daemon, http } = await twoSectors();
  const watch = (...args: string[]) => beamd(['watch', '--http', ...args]);
  const failure = (status: number, text: string) => ({
    status,
    stdout: '',
    stderr: expect.stringContaining(text),
  });
  expect(await watch(http, '--sector', 'east')).toEqual(failure(1, 'expected north or south'));
  expect(await watch('no port')).toEqual(failure(2, 'expected HOST:PORT'));
  await daemon.stop();
  expect(await watch(http)).toEqual(failure(1, 'Is "beamd serve" running there?'));
});

test('it outlives a restart of the daemon, and ends when its reader does', async () => {
  const { daemon, http } = await twoSectors();
  const { child, output } = running(process.execPath, [BEAMD, 'watch', '--http', http]);
  await eventually(() => expect(output.stdout).toContain('"south"'));
  await daemon.stop();
  await eventually(() => expect(output.stderr).toContain('trying again'));
  await serve(['--http', http]);
  await eventually(() => expect(output.stdout).toContain('"main"'));
  child.stdout.destroy();
  expect(await once(child, 'exit')).toEqual([0, null]);
});

test('on a terminal it redraws in place, and says how old its data is', async (context) => {
  const script = needProgram(context, 'script');
  const { daemon, http } = await twoSectors();
  const command = `exec "${process.execPath}" "${BEAMD}" watch --http ${http}`;
  const { output } = running(script, ['-qc', command, '/dev/null']);
  const screen = () => output.stdout.split('\x1b[H').at(-1);
  await eventually(() => expect(screen()).toMatch(/Sector north[^]*\+35\.0°[^]*Sector south/));
  await daemon.stop();
  await eventually(() => expect(screen()).toMatch(/This data is [1-9]\d* s old[^]*\+35\.0°/));
});

test('a long list is cut to the screen, and says so', async () => {
  const { daemon, ask } = await twoSectors();
  await ask(crowd(0, 300), { sector: 'south' });
  const { snapshot } = await liveLine(daemon.url, { sector: 'south' });
  const lines = sectorLines({ ...snapshot, sector: '\x1b[2J', warnings: [] }, 80, 23);
  expect(lines.length).toBeLessThanOrEqual(23);
  expect(Math.max(...lines.map((line) => line.length))).toBeLessThanOrEqual(80);
  expect(lines.join('\n')).toMatch(/\|\.*\*\.*\nThe \d+ lowest of 300 channels are shown/);
  expect(lines.join('')).not.toContain('\x1b');
});
