import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { get, type IncomingMessage } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { Traffic } from '../../../src/daemon/metrics/traffic.js';
import { Random } from '../../../src/simulation/random.js';
import type { ChosenChannel } from '../../../src/web/snapshot.js';
import { connect, eventually, serve } from '../../support/daemon.js';
import { inject, planeWave, polar, product, sum } from '../../support/planted-array.js';
import { crowd, liveLine, mobileAt, yamlFile } from '../../support/watched.js';

async function openStream(url: string, query = '') {
  const request = get(`${url}/api/v1/live${query}`, { agent: false });
  onTestFinished(() => void request.destroy());
  const [response] = (await once(request, 'response')) as [IncomingMessage];
  return response.on('error', () => undefined);
}

const gainAt = ({ pattern }: ChosenChannel, azimuthDeg: number) =>
  pattern.gain_db[(azimuthDeg - pattern.first_deg) / pattern.step_deg];

test('the pattern is that of the weights on the wire, at their carrier, nulls and all', async () => {
  const spacingM = 0.08;
  const daemon = await serve(['--spacing-m', String(spacingM)]);
  const { ask } = await connect(daemon);
  // ARFCN 512 is 1710.2 MHz up, and ARFCN 885 is 1879.8 MHz down.
  const [up, down] = [1710.2e6, 1879.8e6].map((hz) => (spacingM * hz) / 299_792_458);
  const bursts = mobileAt(0, 7, { response: planeWave(-35, 8, up) });
  const { batch } = await ask({ ...bursts, arfcn: [512], downlinkArfcn: [885] });
  const weights = batch.weights.slice(-16);
  const chosen = (await liveLine(daemon.url, { channel: 7 })).chosen!;

  for (let deg = -90; deg <= 90; deg += 0.5) {
    const fields = planeWave(deg, 8, down).map((a, k) =>
      product(a, [weights[2 * k], weights[2 * k + 1]]),
    );
    const expectedDb = Math.max(-60, 20 * Math.log10(Math.hypot(...sum(fields))));
    expect(Math.abs(gainAt(chosen, deg) - expectedDb), `at ${deg}°`).toBeLessThan(0.06);
  }
  expect(gainAt(chosen, -35)).toBeGreaterThan(8.5);
  expect(Math.min(...chosen.pattern.gain_db)).toBeLessThan(-25);
  expect(chosen.azimuth_deg).toBeCloseTo(batch.azimuthDeg.at(-1)!, 2);
  expect(chosen.beams_deg[chosen.criterion_db.indexOf(0)]).toBe(chosen.azimuth_deg);
  // An amplitude of 0.05 is −26 dBFS.
  expect(Math.abs(chosen.level_db! + 26)).toBeLessThan(1.5);
});

test('the pattern follows a reload, and goes all round for an array that is no line', async () => {
  const config = yamlFile({ expiry_frames: 1e6 });
  const daemon = await serve(['--config', config]);
  const { ask } = await connect(daemon);
  await ask(mobileAt(30, 1));
  expect((await liveLine(daemon.url, { channel: 1 })).chosen?.pattern.first_deg).toBe(-90);
  writeFileSync(config, 'positions_m: [[0, 0], [0.05, 0], [0, 0.05]]\nexpiry_frames: 1000000');
  daemon.child.kill('SIGHUP');
  await liveLine(daemon.url, {}, ({ snapshot }) => snapshot.antennas === 3);
  await fetch(`${daemon.url}/api/v1/sectors/main/channels/1/pin`, {
    method: 'PUT',
    body: '{"azimuth_deg": 120}',
  });
  await ask(mobileAt(0, 1, { response: planeWave(0, 3) }));
  const chosen = (await liveLine(daemon.url, { channel: 1 })).chosen!;
  expect(chosen).toMatchObject({ pinned: true, azimuth_deg: 120 });
  expect(gainAt(chosen, 120)).toBeCloseTo(10 * Math.log10(3), 0);
  expect(gainAt(chosen, -60)).toBeLessThan(0);
});

test('it says what is wrong, and takes neither a tone nor an empty message for a feed', async () => {
  const config = { max_channels: 200, expiry_frames: 1e6, deadline_ms: 0.01 };
  const daemon = await serve(['--config', yamlFile(config)]);
  const { ask, sender } = await connect(daemon);
  const chains = planeWave(0).with(2, polar(0, 0));
  await ask(crowd(0, 0), { sequence: 1 });
  await ask(inject(new Random(1), { chains }), { sequence: 2 });
  expect((await liveLine(daemon.url)).snapshot.burst_age_s).toBeNull();

  await ask(mobileAt(0, 0, { chains, bursts: 128 }), { sequence: 6 });
  await liveLine(daemon.url, {}, ({ snapshot }) => snapshot.branches[2]?.state === 'dead');
  await sender.send({ ...crowd(0, 1), antennas: 4 }, { sequence: 7 });
  await ask(crowd(0, 201, 200), { sequence: 10 });
  const { snapshot, chosen } = await liveLine(daemon.url, { channel: 199 });
  expect(snapshot.messages).toEqual({ late: 4, lost: 5, shed: 0, rejected: 1 });
  const warnings = snapshot.warnings.join('\n');
  for (const text of ['late', 'lost', '1 message was refused', 'Element 2 is dead', 'is full']) {
    expect(warnings).toContain(text);
  }
  expect([snapshot.channel_count, snapshot.channels.length]).toEqual([200, 128]);
  expect(chosen?.channel).toBe(199);
});

test('viewers are capped, and a place that is given up can be taken', async () => {
  const daemon = await serve();
  expect((await openStream(daemon.url, '?sector=x')).statusCode).toBe(404);
  expect((await openStream(daemon.url, '?channel=-1')).statusCode).toBe(400);
  expect((await fetch(`${daemon.url}/api/v1/live`, { method: 'HEAD' })).status).toBe(200);
  const streams = [];
  for (let k = 0; k < 17; k++) streams.push(await openStream(daemon.url));
  expect(streams.map(({ statusCode }) => statusCode)).toEqual([...Array(16).fill(200), 503]);
  streams[0].destroy();
  await eventually(async () => expect(await daemon.metric('beamd_viewers')).toBe(15));
  expect((await openStream(daemon.url)).statusCode).toBe(200);
  expect(await daemon.stop()).toBe(0);
});

test('reconnecting does not make snapshots come faster', async () => {
  const daemon = await serve();
  const uptimes = [];
  for (let k = 0; k < 9; k++) uptimes.push((await liveLine(daemon.url)).snapshot.uptime_s);
  // Eight intervals are 2 s, less however late in its round the first snapshot was taken.
  expect(uptimes[8] - uptimes[0]).toBeGreaterThan(1);
});

test('a viewer that stops reading is dropped, and the others carry on', async () => {
  const names = Array.from({ length: 16 }, (_, k) => `s${k}`);
  const config = { expiry_frames: 1e6, sectors: names.map((name) => ({ name })) };
  const daemon = await serve(['--config', yamlFile(config)]);
  const { ask } = await connect(daemon);
  for (const sector of names) await ask(crowd(0, 128), { sector });
  (await openStream(daemon.url)).pause();
  const reader = (await openStream(daemon.url, '?sector=s3')).resume();
  await eventually(async () =>
    expect(await daemon.metric('beamd_viewers_turned_away_total', 'slow')).toBe(1),
  );
  await once(reader, 'data');
  expect(await daemon.metric('beamd_viewers')).toBe(1);
});

test('latency and rate are those of the last whole period, and old losses are forgotten', () => {
  const counts = (lost: number) => ({ answered: 0, late: 0, lost, shed: 0, rejected: 0 });
  const traffic = new Traffic(0, counts(1));
  for (let k = 1; k <= 1000; k++) traffic.add(3, k / 100);
  traffic.close(2000, counts(5));
  expect(traffic.burstsPerSecond).toBe(1500);
  expect(Math.abs(traffic.latency!.median_ms / 5 - 1)).toBeLessThan(0.02);
  expect(Math.abs(traffic.latency!.p99_ms / 9.9 - 1)).toBeLessThan(0.02);
  expect(traffic.latency!.max_ms).toBe(10);
  expect(traffic.recent(counts(5)).lost).toBe(4);
  for (let k = 3; k < 12; k++) traffic.close(1000 * k, counts(5));
  expect([traffic.latency, traffic.recent(counts(5)).lost]).toEqual([null, 0]);
});
