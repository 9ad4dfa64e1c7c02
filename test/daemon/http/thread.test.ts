import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import type { Worker } from 'node:worker_threads';
import { pino } from 'pino';
import { expect, onTestFinished, test } from 'vitest';
import { PRIVATE_ADDRESSES, startDaemon } from '../../../src/daemon/daemon.js';
import type { Feature } from '../../../src/daemon/feature.js';
import { connect, eventually, metricIn } from '../../support/daemon.js';
import { burstsOf } from '../mobiles.js';

/** A daemon whose main thread is the test's own. */
async function daemonHere(feature: Feature = {}) {
  const lines: string[] = [];
  const log = pino({}, { write: (line) => lines.push(line) });
  const started = once(process, 'worker');
  const daemon = await startDaemon(PRIVATE_ADDRESSES, { log, features: [() => feature] });
  onTestFinished(() => daemon.close());
  const [worker] = (await started) as [Worker];
  const get = (path: string) => fetch(daemon.url + path, { headers: { connection: 'close' } });
  return { daemon, lines, worker, get };
}

test('while the main thread hangs, it is not healthy and no change is left waiting', async () => {
  const { daemon, get } = await daemonHere();
  const client = `
    const calls = [['GET', '/healthz'], ['PUT', '/api/v1/sectors/main/channels/1']];
    const statuses = calls.map(async ([method, path]) => (await fetch(process.argv[1] + path, { method })).status);
    Promise.all(statuses).then((all) => console.log(all.join()));`;
  const statuses = execFileSync(process.execPath, ['-e', client, daemon.url]);
  expect(String(statuses)).toBe('503,503\n');
  expect((await get('/healthz')).status).toBe(200);
  expect((await get('/api/v1/sectors/main/channels/1')).status).toBe(404);
});

test('when the HTTP thread dies the log says so, the beams go on, and HTTP comes back', async () => {
  const { daemon, lines, worker, get } = await daemonHere();
  const { ask } = await connect(daemon);
  await worker.terminate();
  expect(lines.at(-1)).toMatch(/"level":50.*the HTTP thread died/);
  await ask(burstsOf({ azimuthDeg: 10 }));
  const text = await eventually(async () => (await get('/metrics')).text());
  expect(metricIn(text, 'beamd_messages_total')).toBe(1);
  await daemon.close();
  await expect(get('/healthz')).rejects.toThrow();
  expect(lines.filter((line) => line.includes('died'))).toHaveLength(1);
});

test("a route's own fault is a bare 500, with its cause in the log", async () => {
  const handle = () => Promise.reject(new Error('a private detail'));
  const { lines, get } = await daemonHere({ routes: [{ method: 'GET', path: '/faulty', handle }] });
  const response = await get('/faulty');
  expect([response.status, await response.json()]).toEqual([
    500,
    { error: "see the daemon's log" },
  ]);
  await eventually(() => expect(lines.join()).toContain('a private detail'));
});

test('a series that is read twice is given once, and its label stays text', async () => {
  const sample = [1, 'a"b\\c\n'] as const;
  const { get } = await daemonHere({
    metrics: [
      { name: 'twice', type: 'gauge', help: 'x', labels: ['code'], read: () => [sample, sample] },
    ],
  });
  const text = await (await get('/metrics')).text();
  expect(text.match(/^twice.*/gm)).toEqual([String.raw`twice{code="a\"b\\c\n"} 1`]);
});
