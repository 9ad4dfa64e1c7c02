import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import { Random } from '../../src/simulation/random.js';
import { beamd, scratchFolder } from '../support/cli.js';
import { configFile, connect, reload, serve } from '../support/daemon.js';
import { inject } from '../support/planted-array.js';
import { toward, writeTrack } from '../support/trial.js';
import { mobileAt } from '../support/watched.js';

async function recordedDaemon(config: object) {
  const folder = scratchFolder();
  const [file, recording] = [configFile(stringify(config), folder), join(folder, 'trial.mcap')];
  const daemon = await serve(['--config', file, '--record', recording]);
  const { ask } = await connect(daemon);
  const change = (next: object) => (writeFileSync(file, stringify(next)), reload(daemon));
  return { daemon, ask, change, folder, recording };
}

test("the GPS truth takes each sector's own bearing, as it was at the time", async () => {
  const bearingsDeg = { north: 0, east: 90, skew: 347.5 };
  const configOf = (bearings: object) => ({
    refine: true,
    sectors: Object.entries(bearings).map(([name, bearing_deg]) => ({ name, bearing_deg })),
  });
  const { daemon, ask, change, folder, recording } = await recordedDaemon(configOf(bearingsDeg));
  // The mobile stands at a compass bearing of 38°.
  await ask(mobileAt(38, 1), { sector: 'north' });
  await ask(mobileAt(-52, 1), { sector: 'east' });
  await ask(mobileAt(50.5, 1), { sector: 'skew' });
  await change(configOf({ ...bearingsDeg, skew: 61 }));
  await ask(mobileAt(-23, 2), { sector: 'skew' });
  await daemon.stop();

  const gps = writeTrack(folder, { site: [50, 10], seconds: 300, placeAt: () => toward(38, 700) });
  async function errorsDeg(site: string, ...flags: string[]) {
    const { stdout } = await beamd(['replay', recording, '--gps', gps, '--site', site, ...flags]);
    const rows = stdout.split('\n').filter((line) => / tracking$/.test(line));
    return rows.map((row) => Math.round(Number(row.trim().split(/ +/).at(-2))));
  }
  expect(await errorsDeg('50,10')).toEqual([0, 0, 0, 0]);
  expect(await errorsDeg('50,10,0')).toEqual([0, 0, 0, 0]);
  expect(await errorsDeg('50,10,east=100')).toEqual([0, 10, 0, 0]);
  expect(await errorsDeg('50,10,83', '--sector', 'east')).toEqual([7]);
});

test('the summary and the report list what happened during a recording', async () => {
  const { daemon, ask, change, folder, recording } = await recordedDaemon({ version: 1 });
  const pin = (method: string, body?: string) =>
    fetch(`${daemon.url}/api/v1/sectors/main/channels/7/pin`, { method, body });
  await ask(mobileAt(20, 7));
  await pin('PUT', '{"azimuth_deg": -30}');
  await change({ estimator: 'sicr' });
  await ask(mobileAt(20, 7));
  await ask(inject(new Random(1), { bursts: 32 }));
  await pin('DELETE');
  const chains = Array.from({ length: 8 }, (_, k) => [Number(k !== 5), 0] as const);
  await ask(mobileAt(20, 7, { chains, bursts: 500 }));
  await daemon.stop();

  const report = join(folder, 'report.html');
  const { stdout } = await beamd(['replay', recording, '--report', report]);
  expect(stdout).toMatch(/^estimator +mdp over 21 bursts, then sicr over 21 bursts$/m);
  expect(stdout).toMatch(/^array .*, not calibrated, then calibrated$/m);
  const events = [...stdout.matchAll(/\d\d:\d\d:\d\d {2}(.*)/g)].map(([, text]) => text);
  const expected = [
    'pin: channel 7 pinned at -30.0°',
    'reload: estimator from mdp to sicr',
    'calibration: set by calibration bursts',
    'pin: channel 7 unpinned',
    'finding: dead_branch on element 5 begins',
  ];
  expect(events).toEqual(expected);
  for (const text of expected) expect(readFileSync(report, 'utf8')).toContain(text);
});
