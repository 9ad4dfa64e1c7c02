import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { followLive, parseLiveLine } from '../../src/web/follow.js';

const lineAt = (uptime_s: number, sector = 'main') => ({
  sectors: [sector],
  snapshot: { sector, uptime_s, channels: [], branches: [], warnings: [] },
  chosen: null,
});
const textAt = (uptime_s: number, sector?: string) =>
  `${JSON.stringify(lineAt(uptime_s, sector))}\n`;

/** The first events that a client gets from a stand-in for the daemon. */
async function eventsFrom(listener: RequestListener, count: number) {
  const server = createServer(listener).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close().closeAllConnections());
  await once(server, 'listening');
  const base = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const stop = new AbortController();
  const events = [];
  for await (const event of followLive(base, {}, stop.signal)) {
    if (events.push(event) === count) stop.abort();
  }
  return events;
}

test('a line comes back as it was sent, and junk gets a clear error', () => {
  fc.assert(
    fc.property(fc.nat(), fc.string({ unit: 'binary' }), (uptime, sector) => {
      expect(parseLiveLine(textAt(uptime, sector))).toEqual(lineAt(uptime, sector));
    }),
    { seed: 1 },
  );
  fc.assert(
    fc.property(fc.oneof(fc.string(), fc.json()), (junk) => {
      expect(() => parseLiveLine(junk)).toThrow(/^expected a snapshot of beamd, got "/);
    }),
    { seed: 2 },
  );
});

test('a line cut inside a character is put together, and a closed stream is opened again', async () => {
  const bytes = Buffer.from(textAt(1, 'öst'));
  const cut = bytes.indexOf('ö') + 1;
  const events = await eventsFrom((_, response) => {
    response.write(bytes.subarray(0, cut));
    setTimeout(() => response.end(bytes.subarray(cut)), 20);
  }, 3);
  const closed = { problem: 'the daemon closed the connection' };
  expect(events).toEqual([lineAt(1, 'öst'), closed, lineAt(1, 'öst')]);
});

test('a line that was held up on the way does not pass for new', async () => {
  const events = await eventsFrom((_, response) => response.write(textAt(100) + textAt(90)), 2);
  expect(events).toEqual([lineAt(100), { problem: 'the link has fallen behind' }]);
});

test('a link that goes silent is given up', async () => {
  const events = await eventsFrom((_, response) => response.write(textAt(1)), 2);
  expect(events).toEqual([lineAt(1), { problem: 'the daemon does not answer' }]);
});
