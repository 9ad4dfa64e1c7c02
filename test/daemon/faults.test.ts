import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { Subscriber } from 'zeromq';
import { BeamState, type BurstBatch } from '../../src/wire/batches.js';
import { HYPERFRAME } from '../../src/gsm/frames.js';
import { encodeBursts } from '../../src/wire/burst-codec.js';
import { decodeWeights } from '../../src/wire/weight-codec.js';
import { beamd, scratchFolder } from '../support/cli.js';
import {
  configFile,
  connect,
  eventually,
  metricIn,
  PRIVATE_PORTS,
  rawSender,
  serve,
  type Served,
} from '../support/daemon.js';
import { burstsOf, gainDb } from './mobiles.js';

/** Holds in every scrape, under any load. */
function expectCountersToBalance(text: string) {
  for (const unit of ['messages', 'bursts']) {
    const outcomes = [
      `${unit}_total`,
      `${unit}_shed_total`,
      `${unit}_rejected_total`,
      `backlog_${unit}`,
    ];
    const sum = outcomes.reduce((total, name) => total + metricIn(text, `beamd_${name}`), 0);
    expect(sum).toBe(metricIn(text, `beamd_${unit}_received_total`));
  }
  expect(metricIn(text, 'beamd_beam_states_total')).toBe(metricIn(text, 'beamd_bursts_total'));
}

const received = (daemon: Served, count: number) =>
  eventually(async () => {
    const text = await daemon.scrape();
    expect([
      metricIn(text, 'beamd_messages_received_total'),
      metricIn(text, 'beamd_backlog_messages'),
    ]).toEqual([count, 0]);
    return text;
  });

// inputs/backlog.test.ts has the waits at ten times the load, on a simulated clock.
test('flooded, it sheds the old, answers the new and stays small', async () => {
  // The dearest estimator, so that a sender on the same machine outruns the daemon.
  const daemon = await serve(['--antennas', '32', '--estimator', 'sicr', '--window', '1']);
  const { answers, ask } = await connect(daemon);
  const socket = rawSender(daemon.uplink, { sendHighWaterMark: 16 });
  const bursts = burstsOf({ azimuthDeg: 20, antennas: 32, frames: 32 });
  const samples = Int16Array.from(bursts.samples, (value) => value * 2 ** 15);
  const batch = { ...bursts, sampleFormat: 'ci16', samples } as const;
  const message = encodeBursts(batch);

  let sent = 0;
  let peakBytes = 0;
  let shed = 0;
  // A daemon that never sheds fails by the test's time limit.
  const goesOn = () => shed < 4000;
  const flood = async () => {
    for (; goesOn(); sent++) await socket.send(message);
  };
  const watch = async () => {
    while (goesOn()) {
      const text = await daemon.scrape();
      expectCountersToBalance(text);
      for (const path of ['healthz', 'readyz']) {
        expect((await fetch(`${daemon.url}/${path}`)).status).toBe(200);
      }
      peakBytes = Math.max(peakBytes, metricIn(text, 'process_resident_memory_bytes'));
      shed = metricIn(text, 'beamd_messages_shed_total');
    }
  };
  await Promise.all([flood(), watch()]);
  await socket.send(encodeBursts(batch, { token: 99 }));
  const text = await received(daemon, sent + 1);

  expectCountersToBalance(text);
  expect(metricIn(text, 'beamd_bursts_shed_total')).toBe(
    32 * metricIn(text, 'beamd_messages_shed_total'),
  );
  // Over 590 MB went in.
  expect(peakBytes).toBeLessThan(150e6);
  await eventually(() => expect(answers.at(-1)?.token).toBe(99n));
  expect(answers).toHaveLength(metricIn(text, 'beamd_messages_total'));

  // Nothing is left over that the next message must wait for.
  expect((await ask(batch)).sequence).toBe(BigInt(answers.length));
  expect(await daemon.metric('beamd_messages_shed_total')).toBe(
    metricIn(text, 'beamd_messages_shed_total'),
  );
});

test('a subscriber that stalls loses messages, sees that it did, and holds up nobody', async () => {
  const daemon = await serve();
  const stalled = new Subscriber({
    linger: 0,
    receiveHighWaterMark: 1,
    receiveBufferSize: 1 << 16,
  });
  onTestFinished(() => stalled.close());
  stalled.subscribe();
  stalled.connect(daemon.weights);
  const { ask } = await connect(daemon);
  const batch = burstsOf({ azimuthDeg: 0, frames: 128 });
  await eventually(async () => {
    await ask(batch);
    expect(stalled.readable).toBe(true);
  });

  let last = 0n;
  for (let k = 0; k < 2000; k++) last = (await ask(batch)).sequence;
  const seen: bigint[] = [];
  await eventually(async () => {
    await ask(batch);
    while (stalled.readable) seen.push(decodeWeights((await stalled.receive())[1]).sequence);
    expect(seen.at(-1)).toBeGreaterThan(last);
  });
  expect(seen.filter((sequence) => sequence <= last).length).toBeLessThan(1800);
});

test('a front end that restarts its sequence and frame numbers is followed at once', async () => {
  const daemon = await serve(['--refine']);
  const before = await connect(daemon);
  await before.ask(burstsOf({ azimuthDeg: 40, firstFrame: 1_000_000, frames: 25 }), {
    sequence: 5000,
  });
  await before.sender.close();

  const after = await connect(daemon);
  const { batch, sequence } = await after.ask(burstsOf({ azimuthDeg: -25, frames: 3 }));
  expect(sequence).toBe(2n);
  expect(gainDb(batch, -25)).toBeGreaterThan(9);
  expect(await daemon.metric('beamd_sequence_restarts_total')).toBe(1);
  expect(await daemon.metric('beamd_sequence_gaps_total')).toBe(0);
});

test('duplicated and reordered frames are answered and keep the beam, across the wrap too', async () => {
  const daemon = await serve(['--refine']);
  const { ask } = await connect(daemon);
  await ask(burstsOf({ azimuthDeg: 33, firstFrame: HYPERFRAME - 30, frames: 25 }), { sequence: 1 });
  for (const sequence of [2, 2, 4, 3, 6, 5, 7]) {
    const firstFrame = (HYPERFRAME - 6 + sequence) % HYPERFRAME;
    const { batch } = await ask(burstsOf({ azimuthDeg: 33, firstFrame }), { sequence });
    expect([BeamState.tracking, BeamState.hold]).toContain(batch.state[0]);
    expect(gainDb(batch, 33)).toBeGreaterThan(9);
  }
  expect(await daemon.metric('beamd_sequence_out_of_order_total')).toBe(3);
  expect(await daemon.metric('beamd_sequence_restarts_total')).toBe(0);
});

test('an oversized message is refused; a huge one costs the connection, which comes back', async () => {
  const daemon = await serve(['--config', configFile('max_message_mb: 1')]);
  const { answers } = await connect(daemon);
  const socket = rawSender(daemon.uplink);
  const good = burstsOf({ azimuthDeg: 0 });
  const sized = (mb: number): BurstBatch => ({ ...good, samples: new Uint8Array(mb << 20) });

  await socket.send(encodeBursts(sized(2)));
  await socket.send(encodeBursts(good));
  await eventually(() => expect(answers).toHaveLength(1));
  expect(await daemon.metric('beamd_messages_rejected_total', 'too_large')).toBe(1);

  await socket.send(encodeBursts(sized(5)));
  await eventually(() =>
    expect(daemon.log.join()).toContain('dropped for a message of over 4 MiB'),
  );
  await eventually(async () => {
    await socket.send(encodeBursts(good));
    expect(answers.length).toBeGreaterThan(1);
  });
  expectCountersToBalance(await daemon.scrape());
});

test('an address in use ends a second daemon with status 1, and spares the first and any file', async () => {
  const folder = scratchFolder();
  const first = await serve(['--uplink', `ipc://${folder}/bursts`]);
  const second = (flag: string, address: string) => beamd(['serve', flag, address], PRIVATE_PORTS);
  const taken = {
    '--uplink': first.uplink,
    '--weights': first.weights,
    '--http': new URL(first.url).host,
  };
  for (const [flag, address] of Object.entries(taken)) {
    const stderr = expect.stringContaining(`${address} (${flag}): the address is in use`);
    expect(await second(flag, address)).toMatchObject({ status: 1, stderr });
  }
  writeFileSync(join(folder, 'notes'), 'kept');
  expect((await second('--uplink', `ipc://${folder}/notes`)).status).toBe(1);
  expect(readFileSync(join(folder, 'notes'), 'utf8')).toBe('kept');
  expect((await (await connect(first)).ask(burstsOf({ azimuthDeg: 0 }))).sequence).toBe(1n);
});

test('after SIGSTOP and SIGCONT it accounts for what piled up and answers the newest', async () => {
  const daemon = await serve(['--refine']);
  const { answers, ask } = await connect(daemon);
  const socket = rawSender(daemon.uplink);
  await ask(burstsOf({ azimuthDeg: 10 }));
  daemon.child.kill('SIGSTOP');
  for (let frame = 1; frame <= 500; frame++) {
    await socket.send(
      encodeBursts(burstsOf({ azimuthDeg: 10, firstFrame: frame }), { token: frame }),
    );
  }
  daemon.child.kill('SIGCONT');
  expectCountersToBalance(await received(daemon, 501));
  await eventually(() => expect(answers.at(-1)?.token).toBe(500n));
  expect(gainDb(answers.at(-1)!.batch, 10)).toBeGreaterThan(9);
});

test('SIGTERM ends it with status 0, waiting neither for the traffic to stop nor for clients to leave', async () => {
  const daemon = await serve();
  await connect(daemon);
  await daemon.scrape();
  const socket = rawSender(daemon.uplink);
  const message = encodeBursts(burstsOf({ azimuthDeg: 0, frames: 64 }));
  // The flood and the connections last as long as the daemon, so one that waited would hang.
  void (async () => {
    for (;;) await Promise.all([socket.send(message), nextTurn()]);
  })().catch(() => undefined);
  await eventually(async () =>
    expect(await daemon.metric('beamd_messages_total')).toBeGreaterThan(0),
  );
  expect(await daemon.stop()).toBe(0);
});
