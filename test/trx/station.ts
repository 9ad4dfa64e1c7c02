/** The built `beamd trx` under a mock base station, which keeps one call going. */
import { spawn } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { expect, onTestFinished } from 'vitest';
import { BEAMD } from '../support/cli.js';
import { eventually, metricIn } from '../support/daemon.js';
import * as peers from './peers.js';

export const STREAMS = { ...peers.streamsFor(2), antennas: 8 };
export const BITS = peers.normalBits(1);
export const CALL = { carrier: 1, timeslot: 2, bits: BITS, azimuthDeg: 20 };
export const ARRAY = `band: gsm900\nspacing_m: ${peers.SPACING_M}\n`;

export async function udp(port: number, address = '127.0.0.1') {
  const socket = createSocket('udp4');
  onTestFinished(() => void socket.close());
  await once(socket.bind(port, address), 'listening');
  return socket;
}

/** Below the ports that the system hands out, and apart for each test. */
let nextPort = 20_000 + 250 * (process.pid % 40);
export const freshPort = () => (nextPort += 10);

export async function trxWithCall(args: string[]) {
  const port = freshPort();
  const own = ['--port', String(port), '--http', '127.0.0.1:0'];
  const child = spawn(process.execPath, [BEAMD, 'trx', ...own, ...args]);
  const exited = once(child, 'close');
  onTestFinished(async () => void (child.kill('SIGKILL'), await exited));
  const log: string[] = [];
  createInterface(child.stderr).on('line', (line) => log.push(line));
  const started = await eventually(() => JSON.parse(log.find((l) => l.includes('"listening"'))!));

  const ports = await Promise.all([0, 1, 2, 3, 4].map((k) => udp(port + 100 + k)));
  const command = async (carrier: number, text: string) => {
    const socket = ports[1 + 2 * carrier];
    socket.send(`CMD ${text}\0`, port + 1 + 2 * carrier, '127.0.0.1');
    return String((await once(socket, 'message'))[0]);
  };
  for (const carrier of [0, 1]) {
    for (const text of peers.setUp(carrier, 2, [8, 8, 1])) await command(carrier, text);
  }
  expect(await command(0, 'POWERON')).toBe('RSP POWERON 0\0');
  ports[0].on('message', (text) => {
    const frameNumber = Number(/\d+/.exec(String(text))![0]) + 20;
    ports[4].send(peers.downlinkDatagrams(2, frameNumber, [CALL])[0], port + 4, '127.0.0.1');
  });
  const heard: peers.Indication[] = [];
  ports[4].on('message', (bytes) => heard.push(...peers.readUplink(bytes)));

  const metric = async (name: string, labels?: string) =>
    metricIn(await (await fetch(`${started.url}/metrics`)).text(), name, labels);
  return { child, exited, port, log, heard, command, metric, url: started.url, tx: started.tx };
}
