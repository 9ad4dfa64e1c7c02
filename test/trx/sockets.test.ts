/** The built command between real sockets: a daemon, a mock base station and a mock flowgraph. */
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { Pull, Push } from 'zeromq';
import { parseSinkMessage } from '../../src/radio/gnuradio/message.js';
import { beamd, scratchFolder } from '../support/cli.js';
import { configFile, eventually, serve } from '../support/daemon.js';
import * as peers from './peers.js';
import { ARRAY, BITS, CALL, freshPort, STREAMS, trxWithCall, udp } from './station.js';

async function station(args: string[]) {
  const rx = new Push({ linger: 0, sendHighWaterMark: 4 });
  const tx = new Pull({ linger: 0, receiveHighWaterMark: 4, receiveTimeout: 200 });
  onTestFinished(() => void (rx.close(), tx.close()));
  await rx.bind('tcp://127.0.0.1:0');
  const trx = await trxWithCall([
    ...['--rx', rx.lastEndpoint!, '--tx', 'tcp://127.0.0.1:0', '--rx-center', '892.2M'],
    ...['--sample-rate', String(STREAMS.sample_rate_hz), '--tx-center', '937.25 MHz', ...args],
  ]);
  tx.connect(trx.tx);

  const frame = Buffer.from(peers.uplinkFrame(STREAMS, [CALL]).buffer);
  await rx.send(frame);
  /** Runs the radio for a frame, and counts the antennas that send in the call's slot. */
  const antennasOn = async () => {
    await rx.send(frame);
    // Nothing is kept for a flowgraph that has not yet connected.
    const [bytes] = await tx.receive().catch(() => []);
    if (!bytes) return undefined;
    const { samples } = parseSinkMessage(bytes);
    const row = 64 * (2 * 625 + 300);
    return [0, 1, 2, 3, 4, 5, 6, 7].filter((k) => samples.readFloatLE(row + 8 * k) !== 0).length;
  };
  const until = async (antennas: number) => {
    for (let frames = 0; (await antennasOn()) !== antennas; frames++) {
      if (frames > 20_000) throw new Error(`never on ${antennas} antennas: ${trx.log.join('\n')}`);
    }
  };
  return { ...trx, rx, frame, until };
}

test('a call is steered through CURVE, outlives the daemon, and is steered again', async () => {
  const folder = scratchFolder();
  const key = (name: string) => join(folder, name);
  for (const name of ['daemon', 'trx']) await beamd(['keygen', key(name)]);
  const curve = `secret_key_file: daemon.key_secret\nclient_key_files: [trx.key]\n`;
  const config = ['--config', configFile(ARRAY + curve, folder)];
  const daemon = await serve(config);
  const sockets = ['--uplink', daemon.uplink, '--weights', daemon.weights];
  const keys = ['--key', key('trx.key_secret'), '--server-key', key('daemon.key')];
  const trx = await station([...sockets, ...keys]);

  await trx.until(8);
  expect(trx.heard[0].soft.map((soft) => Number(soft > 127))).toEqual(BITS);
  expect(await trx.metric('beamd_trx_daemon_up')).toBe(1);
  daemon.child.kill('SIGKILL');
  await daemon.exited;
  await eventually(async () => {
    await trx.until(1);
    expect(await trx.metric('beamd_trx_daemon_up')).toBe(0);
  });
  await serve([...config, ...sockets]);
  await trx.until(8);
  expect(await trx.metric('beamd_trx_downlink_bursts_total', 'steered')).toBeGreaterThan(1);
  expect((await fetch(`${trx.url}/readyz`)).status).toBe(200);
  trx.child.kill('SIGTERM');
  expect(await trx.exited).toEqual([0, null]);
});

test('only the peer is obeyed, and memory is bounded while nobody reads', async () => {
  const daemon = await serve(['--config', configFile(ARRAY)]);
  const trx = await station(['--uplink', daemon.uplink, '--weights', daemon.weights]);
  await trx.until(8);
  for (const stranger of [await udp(0), await udp(trx.port + 101, '127.0.0.2')]) {
    await new Promise((sent) => stranger.send('CMD POWEROFF\0', trx.port + 1, '127.0.0.1', sent));
  }
  await trx.command(0, 'NOMTXPOWER');
  expect(await trx.metric('beamd_trx_powered')).toBe(1);

  // The downlink of these frames is 480 MB.
  daemon.child.kill('SIGSTOP');
  for (let frames = 0; frames < 1500; frames++) await trx.rx.send(trx.frame);
  await eventually(async () => {
    expect(await trx.metric('beamd_trx_frames_unsent_total')).toBeGreaterThan(1300);
  });
  expect(await trx.metric('process_resident_memory_bytes')).toBeLessThan(350e6);
  expect(await trx.metric('beamd_trx_daemon_up')).toBe(0);
});

test('a port that is taken is named', async () => {
  const { port } = (await udp(freshPort() + 1)).address();
  const streams = ['--sample-rate', '1M', '--rx-center', '892M', '--tx-center', '937M'];
  const { status, stderr } = await beamd(['trx', ...streams, '--port', String(port - 1)]);
  expect([status, stderr]).toEqual([1, expect.stringContaining(`127.0.0.1:${port} (--port)`)]);
});
