import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { BeamState } from '../../src/wire/batches.js';
import { beamd, scratchFolder } from '../support/cli.js';
import { configFile, connect, eventually, reload, serve, type Served } from '../support/daemon.js';
import { accessBurstOf, burstsOf, gainDb, magnitudesOf } from './mobiles.js';

/** Long enough that no channel expires while a loaded machine starts a command. */
const PATIENT = 'refine: true\nexpiry_frames: 1000000\n';
const CHAIN_PHASES = [0, 2.1, -1.3, 0.7, 3, -2.4, 1.2, -0.5];

const ctl = (daemon: Served, ...args: string[]) => beamd(['ctl', ...args, '--http', daemon.url]);

async function start(yaml = '') {
  const config = configFile(PATIENT + yaml);
  const daemon = await serve(['--config', config]);
  return { daemon, config, ...(await connect(daemon)) };
}

function calibrationFile(folder: string, phases = CHAIN_PHASES) {
  const branchGains = phases.map((phase) => [Math.cos(phase), Math.sin(phase)]);
  const path = join(folder, 'array.json');
  writeFileSync(
    path,
    JSON.stringify({ version: 1, antennas: phases.length, receive: { branchGains } }),
  );
  return path;
}

test('a call is listed, and neither activate nor release lets the next inherit its beam', async () => {
  const { daemon, ask } = await start('bearing_deg: 350\n');
  await ask(burstsOf({ azimuthDeg: 40, frames: 25, channel: 7 }));
  const [, row] = (await ctl(daemon, 'list')).stdout.split('\n');
  expect(row.split(/ +/).slice(0, 3)).toEqual(['main', '7', 'tracking']);
  const [listed] = JSON.parse((await ctl(daemon, 'list', '--json')).stdout).channels;
  expect(listed.bearing_deg).toBeCloseTo(30, 0);

  await ctl(daemon, 'activate', '7');
  const next = await ask(burstsOf({ azimuthDeg: -20, firstFrame: 25, channel: 7 }));
  expect(next.batch.state[0]).toBe(BeamState.acquiring);
  expect(next.batch.azimuthDeg[0]).toBeCloseTo(-20, 0);

  expect((await ctl(daemon, 'release', '7')).stdout).toBe('Channel 7 is released.\n');
  const silence = {
    ...burstsOf({ azimuthDeg: 0, firstFrame: 26, channel: 7 }),
    samples: new Float32Array(576),
  };
  expect((await ask(silence)).batch.state[0]).toBe(BeamState.sector);

  await ctl(daemon, 'activate', '7', '--azimuth', '-45');
  expect(gainDb((await ask(silence)).batch, -45)).toBeGreaterThan(9);
});

test('a pinned beam ignores its mobile until it is unpinned', async () => {
  const { daemon, ask } = await start();
  expect((await ctl(daemon, 'pin', '1', '-30')).status).toBe(0);
  expect(gainDb((await ask(burstsOf({ azimuthDeg: 20, frames: 25 }))).batch, -30)).toBeGreaterThan(
    9,
  );
  await ctl(daemon, 'unpin', '1');
  expect(
    gainDb((await ask(burstsOf({ azimuthDeg: 20, firstFrame: 25 }))).batch, 20),
  ).toBeGreaterThan(9);
});

test('ctl loads a calibration, refuses one for another array, and leaves an element out', async () => {
  const { daemon, ask } = await start('window: 1\n');
  let firstFrame = 0;
  const answer = async () =>
    (await ask(burstsOf({ azimuthDeg: 15, chainPhases: CHAIN_PHASES, firstFrame: firstFrame++ })))
      .batch;
  expect(gainDb(await answer(), 15)).toBeLessThan(6);
  expect((await ctl(daemon, 'calibration', calibrationFile(scratchFolder()))).status).toBe(0);
  expect(gainDb(await answer(), 15)).toBeGreaterThan(9);

  const refused = await ctl(daemon, 'calibration', calibrationFile(scratchFolder(), [0, 1]));
  expect(refused).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('for 8 antennas, got one for 2'),
  });

  await ctl(daemon, 'exclude', '3');
  const seven = await answer();
  expect(magnitudesOf(seven)[3]).toBe(0);
  expect(gainDb(seven, 15)).toBeCloseTo(10 * Math.log10(7), 1);
  expect((await ctl(daemon, 'status')).stdout).toMatch(/main +8 +dcs1800 +mdp +yes +3 /);
});

test('the API answers wrong calls with a status and a cause', async () => {
  const { daemon } = await start('max_channels: 1\nsectors: [{name: a}, {name: b}]');
  const call = async (method: string, path: string, body?: string) => {
    const response = await fetch(`${daemon.url}/api/v1/sectors/${path}`, { method, body });
    return `${response.status} ${(await response.json()).error}`;
  };
  expect(await call('GET', 'c/channels')).toBe('404 sector: expected a or b, got "c"');
  expect(await call('GET', 'a/channels/5')).toBe('404 sector a has no channel 5');
  expect(await call('GET', '%zz')).toMatch(/^400/);
  expect(await call('PUT', 'a/channels/-1')).toBe('400 channel: expected 0..4294967295, got "-1"');
  expect(await call('PUT', 'a/channels/1/pin', '{"azimuth": 5}')).toMatch(
    /^400 .*did you mean azimuth_deg/s,
  );
  expect(await call('PUT', 'a/channels/1/pin', '{"azimuth_deg": 181}')).toMatch(
    /^400 .*-180 to 180.*181/,
  );
  expect(await call('PUT', 'a/channels/1/pin', '{')).toMatch(/^400 body:1: expected JSON/);
  expect(await call('PUT', 'a/channels/1/pin', ' '.repeat(70_000))).toMatch(/^413/);
  expect(await call('PUT', 'a/calibration', '"array.json"')).toMatch(
    /^400 calibration:1: expected keys/,
  );
  expect(await call('PUT', 'a/excluded', '{"antennas": [8]}')).toBe(
    '400 exclude_antennas: expected elements 0..7, got 8',
  );
  expect(await call('POST', 'a/channels')).toBe('405 expected GET, got POST');
  expect(await call('PUT', 'a/channels/1/pin', '{"azimuth_deg": 5}')).toMatch(/^200/);
  expect(await call('PUT', 'a/channels/2')).toBe('409 the table of 1 channels is full');
  expect(await ctl(daemon, 'release', '1')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('--sector, one of a, b'),
  });
});

test('an access burst 63 symbols late starts a call steered, but not on the beacon', async () => {
  const { ask } = await start('beacon_arfcns: [600]\n');
  const access = await ask({ ...accessBurstOf({ azimuthDeg: -42 }, 63), arfcn: [700] });
  expect(gainDb(access.batch, -42)).toBeGreaterThan(8.9);
  const { batch } = await ask({
    ...burstsOf({ azimuthDeg: -42, firstFrame: 1, frames: 2 }),
    arfcn: [700, 600],
  });
  expect([...batch.state]).toEqual([BeamState.acquiring, BeamState.sector]);
  expect(magnitudesOf(batch).filter((magnitude) => magnitude > 0)).toEqual([1]);
});

test('hysteresis, a taper, phase shifters and a broadened beam are set in the file', async () => {
  const { ask } = await start(`sectors:
  - {name: sticky, hysteresis_db: 6, window: 1, refine: false}
  - {name: eager, window: 1, refine: false}
  - {name: tapered, sidelobe_db: 30}
  - {name: shifters, phase_bits: 2}
  - {name: broad, sector_beam: broadened, beacon_arfcns: [600]}`);
  const answer = async (sector: string, azimuthDeg: number, firstFrame = 0) =>
    (await ask({ ...burstsOf({ azimuthDeg, firstFrame }), arfcn: [600] }, { sector })).batch;
  const movedDeg = async (sector: string) =>
    -(await answer(sector, 2)).azimuthDeg[0] + (await answer(sector, 8, 1)).azimuthDeg[0];
  expect(await movedDeg('sticky')).toBe(0);
  expect(await movedDeg('eager')).toBeGreaterThan(3);

  const tapered = await answer('tapered', 0);
  for (let azimuth = 24; azimuth <= 90; azimuth++) {
    expect(gainDb(tapered, 0) - gainDb(tapered, azimuth)).toBeGreaterThan(29.9);
  }
  expect(tapered.powerDb[0]).toBeCloseTo(-gainDb(tapered, 0), 1);
  // Each weight is ±1/√8 or ±j/√8.
  const parts = (await answer('shifters', 17)).weights.map((part) => Math.round(8e3 * part ** 2));
  expect(new Set(parts)).toEqual(new Set([0, 1000]));

  const broad = await answer('broad', 0);
  expect(magnitudesOf(broad).filter((magnitude) => magnitude > 0.05).length).toBeGreaterThan(4);
  for (let azimuth = -50; azimuth <= 50; azimuth += 5)
    expect(gainDb(broad, azimuth)).toBeGreaterThan(-4);
});

test('SIGHUP takes a new file and keeps histories; a bad one changes nothing', async () => {
  const { daemon, config, ask } = await start();
  await ask(burstsOf({ azimuthDeg: 30, frames: 25 }));
  writeFileSync(
    config,
    `${PATIENT}sectors: [{name: main, sidelobe_db: 30}, {name: new, calibration: array.json}]`,
  );
  calibrationFile(dirname(config));
  expect(await reload(daemon)).toBe('configuration reloaded');
  const added = await ask(burstsOf({ azimuthDeg: -10, chainPhases: CHAIN_PHASES }), {
    sector: 'new',
  });
  expect(added.batch.azimuthDeg[0]).toBeCloseTo(-10, 0);

  // The first sector's part is valid, and must not be taken either.
  writeFileSync(
    config,
    `${PATIENT}sectors: [{name: main}, {name: new, antennas: 4, calibration: array.json}]`,
  );
  expect(await reload(daemon)).toMatch(/^reload refused.*for 4 antennas, got one for 8/);
  writeFileSync(config, `${PATIENT}max_message_mb: 1`);
  expect(await reload(daemon)).toMatch(/max_message_mb: a change needs a restart/);
  writeFileSync(config, '# Cut short while it was saved\n');
  expect(await reload(daemon)).toMatch(/^reload refused.*the file is empty/);

  const { batch } = await ask(burstsOf({ azimuthDeg: 30, firstFrame: 25 }), { sector: 'main' });
  expect(batch.state[0]).toBe(BeamState.tracking);
  expect(magnitudesOf(batch)[0]).toBeLessThan(0.4 * magnitudesOf(batch)[3]);
  expect(await daemon.metric('beamd_reloads_total', 'refused')).toBe(3);
});

test('SIGHUP rereads a calibration, warns of what it undoes, and drops a sector', async () => {
  const path = calibrationFile(scratchFolder(), Array(8).fill(0));
  const main = `{name: main, window: 1, calibration: ${path}}`;
  const { daemon, config, ask } = await start(`sectors: [${main}, {name: old}]`);
  await ctl(daemon, 'exclude', '2', '--sector', 'main');
  expect(await daemon.scrape()).toContain('sector="old"');

  calibrationFile(dirname(path));
  writeFileSync(config, `${PATIENT}sectors: [${main}]`);
  await reload(daemon);
  const { batch } = await ask(burstsOf({ azimuthDeg: 15, chainPhases: CHAIN_PHASES }));
  expect(gainDb(batch, 15)).toBeGreaterThan(9);
  expect(daemon.log.filter((line) => line.includes('through the API'))).toEqual([
    expect.stringContaining('sector main: exclude_antennas'),
  ]);
  expect(await daemon.scrape()).not.toContain('sector="old"');
});

test('when the front end falls silent, directions are forgotten and pins stay', async () => {
  const daemon = await serve(['--config', configFile('expiry_frames: 50')]);
  const channels = `${daemon.url}/api/v1/sectors/main/channels`;
  await fetch(`${channels}/9/pin`, { method: 'PUT', body: '{"azimuth_deg": 5}' });
  await (await connect(daemon)).ask(burstsOf({ azimuthDeg: 30, frames: 25 }));
  await eventually(async () =>
    expect(await (await fetch(channels)).json()).toMatchObject({
      total: 1,
      channels: [{ channel: 9, pinned: true }],
    }),
  );
});

test('the API refuses a pin behind the line, and a calibration of another array', async () => {
  const { daemon, config } = await start();
  expect((await ctl(daemon, 'pin', '0', '140')).stderr).toContain('140°, which would beam at 40°');
  expect((await ctl(daemon, 'activate', '0', '--azimuth', '-100')).stderr).toContain('at -80°');
  const path = join(dirname(config), 'other.json');
  writeFileSync(path, JSON.stringify({ version: 2, antennas: 8, array: { spacingM: 0.07 } }));
  expect((await ctl(daemon, 'calibration', path)).stderr).toContain('one for elements 0.07 m');
});

test('bursts are answered while a reload waits for its file', async () => {
  const { daemon, config, ask } = await start();
  const pipe = join(dirname(config), 'slow.json');
  execFileSync('mkfifo', [pipe]);
  writeFileSync(config, `${PATIENT}calibration: slow.json`);
  const outcome = reload(daemon);
  // This opens once the daemon has begun to read.
  const writer = await open(pipe, 'w');
  await ask(burstsOf({ azimuthDeg: 40, frames: 2, channel: 7 }));
  await writer.writeFile('{"version": 1,\n"antennas": 8,\n"colour": 1}');
  await writer.close();
  expect(await outcome).toMatch(/^reload refused.*slow.json:3: colour: unknown key/);
});
