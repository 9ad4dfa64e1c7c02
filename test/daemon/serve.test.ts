import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { BeamState } from '../../src/wire/batches.js';
import { encodeBursts } from '../../src/wire/burst-codec.js';
import { subscribeWeights } from '../../src/wire/weights-subscriber.js';
import { beamd, ROOT } from '../support/cli.js';
import {
  configFile,
  connect,
  eventually,
  metricIn,
  PRIVATE_PORTS,
  rawSender,
  serve,
} from '../support/daemon.js';
import { needData, needProgram, needPython } from '../support/needs.js';
import { burstsOf, gainDb, onElements } from './mobiles.js';

test('with no configuration it steers at a mobile, and counts and times what it did', async () => {
  const daemon = await serve();
  const { ask } = await connect(daemon);
  const first = await ask(burstsOf({ azimuthDeg: 25, frames: 20 }), { token: 2n ** 64n - 2n });
  const second = await ask(burstsOf({ azimuthDeg: 25, firstFrame: 20, frames: 2 }), {
    sequence: 5,
  });

  expect(first).toMatchObject({ sector: 'main', sequence: 1n, token: 2n ** 64n - 2n });
  expect(second.sequence).toBe(2n);
  expect([...second.batch.frameNumber, ...second.batch.timeslot]).toEqual([20, 21, 2, 2]);
  expect([first.batch.state[19], second.batch.state[0]]).toEqual([
    BeamState.acquiring,
    BeamState.tracking,
  ]);
  expect(gainDb(second.batch, 25)).toBeGreaterThan(8.3);
  expect(gainDb(second.batch, -25)).toBeLessThan(0);

  const text = await daemon.scrape();
  expect(metricIn(text, 'beamd_bursts_total', 'sector="main"')).toBe(22);
  expect(metricIn(text, 'beamd_beam_states_total', 'state="tracking"')).toBe(2);
  expect(metricIn(text, 'beamd_processing_seconds_count')).toBe(2);
  expect(metricIn(text, 'beamd_sequence_gaps_total')).toBe(1);
  expect(metricIn(text, 'beamd_sequence_skipped_total')).toBe(3);
  expect(metricIn(text, 'beamd_build_info', `simd="${daemon.simd}"`)).toBe(1);
  for (const path of ['healthz', 'readyz'])
    expect((await fetch(`${daemon.url}/${path}`)).status).toBe(200);
  expect(await daemon.stop()).toBe(0);
});

test('off-air bursts on measured array phases come back within 7°', async (context) => {
  const file = readFileSync(needData(context, 'offair/953.6MHz_tsc0_windows.cf32'));
  const windows = new Float32Array(new Uint8Array(file).buffer);
  const measured = readFileSync(needData(context, 'array/x440-phases.csv'), 'utf8')
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => line.split(',').map(Number))
    .filter(([azimuthDeg]) => azimuthDeg >= -60 && azimuthDeg <= 50);
  expect([windows.length / 72, measured.length]).toEqual([101, 60]);

  const { ask } = await connect(await serve(['--antennas', '4', '--refine']));
  const frames = Array.from({ length: 101 }, (_, k) => k);
  let worstDeg = 0;
  for (const [channel, [trueDeg, ...phases]] of measured.entries()) {
    const { batch } = await ask({
      antennas: 4,
      sampleFormat: 'cf32',
      channel: frames.map(() => channel),
      frameNumber: frames.map((frame) => 101 * channel + frame),
      timeslot: [0],
      tsc: [0],
      samples: onElements(windows, [0, ...phases]),
    });
    expect(batch.state).not.toContain(BeamState.sector);
    expect(batch.state[100]).toBe(BeamState.tracking);
    worstDeg = Math.max(
      worstDeg,
      ...batch.azimuthDeg.map((azimuth) => Math.abs(azimuth - trueDeg)),
    );
  }
  await context.annotate(`worst error ${worstDeg.toFixed(2)}°`);
  expect(worstDeg).toBeLessThan(7);
});

test('sectors keep their own channels, counts and topics', async () => {
  const config = configFile('refine: true\nsectors:\n  - name: a\n  - name: ab\n    antennas: 4\n');
  const daemon = await serve(['--config', config]);
  const onlyA = await subscribeWeights(daemon.weights, { sector: 'a' });
  const { ask, sender } = await connect(daemon);
  await sender.send(burstsOf({ azimuthDeg: 0 }));
  const ab = await ask(burstsOf({ azimuthDeg: -30, antennas: 4 }), { sector: 'ab' });
  await ask(burstsOf({ azimuthDeg: 40 }), { sector: 'a' });
  const a = await onlyA.receive();
  onlyA.close();
  expect([a.sector, a.sequence, ab.sequence]).toEqual(['a', 1n, 1n]);
  expect(a.batch.azimuthDeg[0]).toBeCloseTo(40, 0);
  expect(ab.batch.azimuthDeg[0]).toBeCloseTo(-30, 0);
  expect(daemon.log.join()).toContain('sector: expected a or ab, got \\"\\"');
});

test('a flag beats the environment, which beats the file', async () => {
  const config = configFile('antennas: 2\nwindow: 2\nband: gsm850\nrefine: true\n');
  const env = { BEAMD_CONFIG: config, BEAMD_ANTENNAS: '3', BEAMD_WINDOW: '3' };
  const daemon = await serve(['--antennas', '4'], env);
  const { settings } = await (await fetch(`${daemon.url}/api/v1/sectors/main`)).json();
  expect(settings).toMatchObject({ antennas: 4, window: 3, band: 'gsm850', refine: true });
});

test('a wrong call or file ends with status 2 and says what is wrong', async () => {
  const config = configFile('sectors:\n  - name: a\n    windw: 5\n');
  const wrong = async (...args: string[]) => {
    const { status, stderr } = await beamd(['serve', ...args], PRIVATE_PORTS);
    expect(status).toBe(2);
    return stderr;
  };
  expect(await wrong('--config', config)).toContain(
    'beamd.yaml:3: sectors[0].windw: unknown key (did you mean window?)',
  );
  expect(await wrong('--uplink', '5610')).toContain('expected tcp://ADDRESS:PORT or ipc://PATH');
  expect(await wrong('--antennas', '2', '--exclude-antennas', '5')).toContain(
    'exclude_antennas: expected elements 0..1, got 5',
  );
});

test('each kind of malformed message is refused, counted and explained, and the next works', async () => {
  const daemon = await serve();
  const { answers } = await connect(daemon);
  const socket = rawSender(daemon.uplink);
  const good = burstsOf({ azimuthDeg: 10, frames: 2 });
  const bytes = encodeBursts(good);
  const cases = [
    ['malformed', bytes.subarray(0, 100), 'got 100 bytes that are cut short'],
    ['malformed', ['topic', bytes], 'expected one ZeroMQ frame, got 2'],
    ['unknown_sector', encodeBursts(good, { sector: 'west' }), 'expected main, got \\"west\\"'],
    ['antennas', encodeBursts({ ...good, antennas: 4 }), 'expected 8, got 4'],
    ['sample_format', Buffer.concat([bytes, Buffer.of(4 << 3, 9)]), 'CF32_LE), got 9'],
    ['size', encodeBursts({ ...good, samples: good.samples.subarray(2) }), 'expected 4608 bytes'],
    ['range', encodeBursts({ ...good, timeslot: [8] }), 'expected 0..7, got 8'],
  ] as const;
  for (const [, message] of cases) await socket.send(message as Uint8Array);
  for (let k = 0; k < 200; k++) await socket.send(cases[3][1]);
  await socket.send(bytes);

  await eventually(() => expect(answers).toHaveLength(1));
  expect(answers[0].sequence).toBe(1n);
  const text = await daemon.scrape();
  const counts = {
    malformed: 2,
    unknown_sector: 1,
    antennas: 201,
    sample_format: 1,
    size: 1,
    range: 1,
  };
  for (const [reason, count] of Object.entries(counts)) {
    expect(metricIn(text, 'beamd_messages_rejected_total', `"${reason}"`), reason).toBe(count);
  }
  await eventually(() =>
    cases.forEach(([, , words]) => expect(daemon.log.join()).toContain(words)),
  );
  expect(daemon.log.length).toBeLessThan(25);
});

test('a burst with NaN or infinity is held, and spoils no history', async () => {
  const { ask } = await connect(await serve(['--refine']));
  const bursts = burstsOf({ azimuthDeg: -35, frames: 30 });
  bursts.samples[25 * 576 + 300] = NaN;
  bursts.samples[26 * 576 + 300] = Infinity;
  const { batch } = await ask(bursts);
  const { tracking, hold } = BeamState;
  expect([...batch.state.subarray(24, 28)]).toEqual([tracking, hold, hold, tracking]);
  expect(batch.weights.every(Number.isFinite)).toBe(true);
  expect(gainDb(batch, -35)).toBeGreaterThan(9);
});

test('a message later than the deadline is counted as a miss', async () => {
  const misses = async (deadlineMs: number) => {
    const daemon = await serve(['--config', configFile(`deadline_ms: ${deadlineMs}`)]);
    await (await connect(daemon)).ask(burstsOf({ azimuthDeg: 0, frames: 200 }));
    return [
      await daemon.metric('beamd_deadline_misses_total'),
      await daemon.metric('beamd_bursts_late_total'),
    ];
  };
  expect([await misses(0.01), await misses(10_000)]).toEqual([
    [1, 200],
    [0, 0],
  ]);
});

test('the Python sender and subscriber work against the daemon', async (context) => {
  const python = needPython(context, 'zmq', 'google.protobuf');
  needProgram(context, 'protoc');
  const run = (script: string, ...args: string[]) =>
    promisify(execFile)(python, ['-B', join(ROOT, 'examples/python', script), ...args], {
      timeout: 120_000,
    });
  const daemon = await serve(['--refine']);
  const listening = run('subscribe_weights.py', '--weights', daemon.weights, '--count', '25');
  await eventually(async () => expect(await daemon.metric('beamd_connections', 'weights')).toBe(1));
  await run('send_bursts.py', '--uplink', daemon.uplink, '--azimuth', '-33', '--frames', '60');

  const last = JSON.parse((await listening).stdout.trim().split('\n')[24]);
  expect(last).toMatchObject({ sector: 'main', channel: 1, state: 'tracking' });
  expect(last.azimuth_deg).toBeCloseTo(-33, 0);
  expect(
    gainDb({ antennas: 8, weights: Float32Array.from(last.weights.flat()) }, -33),
  ).toBeGreaterThan(9);
});
