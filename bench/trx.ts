/**
 * `beamd trx` on one core, through its sockets, with a call in every slot. The daemon, a mock base
 * station and a mock flowgraph share the other cores. Speed is radio time over trx's CPU time.
 */
import { type ChildProcess, spawn } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { Pull, Push } from 'zeromq';
import { FRAME_SECONDS } from '../src/gsm/frames.js';
import { formatTable } from '../src/text/table.js';
import { release } from '../src/wire/release.js';
import * as peers from '../test/trx/peers.js';
import { pinned, processStatus } from './sockets/rig.js';

const PORT = 25_700;
const ANTENNAS = 8;
/** V8 compiles for the first ten seconds of radio time, on the same core. */
const [WARM_FRAMES, FRAMES] = [3000, 3000];
/** As many as GNU Radio usually puts in a message. */
const MESSAGE_SAMPLES = 4096;
const FN_ADVANCE = 20;
/** The mock radio gets no further ahead of what trx has sent. */
const FRAMES_IN_FLIGHT = 4;

type Started = Record<string, string> & { child: ChildProcess };

function start(side: 'load' | 'server', command: string, flags: object): Promise<Started> {
  const args = Object.entries(flags).flatMap(([flag, value]) => [`--${flag}`, String(value)]);
  const child = spawn('taskset', pinned(side, 'node', 'dist/cli/main.js', command, ...args));
  process.on('exit', () => child.kill());
  return new Promise((resolve, reject) => {
    child.on('exit', () => reject(new Error(`beamd ${command} did not start`)));
    createInterface(child.stderr).once('line', (line) =>
      resolve({ ...(JSON.parse(line) as object), child } as Started),
    );
  });
}

async function baseStation(carriers: number, calls: peers.Burst[]): Promise<() => void> {
  const sockets = Array.from({ length: 1 + 2 * carriers }, () => createSocket('udp4'));
  for (const [k, socket] of sockets.entries()) {
    await once(socket.bind(PORT + 100 + k, '127.0.0.1'), 'listening');
    socket.connect(PORT + k, '127.0.0.1');
    await once(socket, 'connect');
  }
  const frames: Buffer[] = [];
  for (let carrier = carriers - 1; carrier >= 0; carrier--) {
    const commands = peers.setUp(carrier, 2, Array<number>(8).fill(1));
    for (const text of carrier === 0 ? [...commands, 'POWERON'] : commands) {
      sockets[1 + 2 * carrier].send(`CMD ${text}\0`);
      await once(sockets[1 + 2 * carrier], 'message');
    }
    const own = calls.filter((call) => call.carrier === carrier);
    [frames[carrier]] = peers.downlinkDatagrams(2, 0, own);
  }
  sockets[0].on('message', (text) =>
    frames.forEach((frame, carrier) => {
      const bytes = Buffer.from(frame);
      bytes.writeUInt32BE(parseInt(String(text).slice('IND CLOCK '.length)) + FN_ADVANCE, 8);
      sockets[2 + 2 * carrier].send(bytes);
    }),
  );
  return () => sockets.forEach((socket) => socket.close());
}

/** Gives the sum of the series whose line starts so and contains a label. */
async function scrape(url: string): Promise<(name: string, label?: string) => number> {
  const lines = (await (await fetch(`${url}/metrics`)).text()).split('\n');
  return (name, label = '') =>
    lines
      .filter((line) => line.startsWith(name) && line.includes(label))
      .reduce((sum, line) => sum + Number(line.split(' ')[1]), 0);
}

async function measure(carriers: number, daemon: Started): Promise<(string | number)[]> {
  const streams = { ...peers.streamsFor(carriers), antennas: ANTENNAS };
  const calls = Array.from({ length: 8 * carriers }, (_, n) => ({
    carrier: n >> 3,
    timeslot: n % 8,
    bits: peers.normalBits(n),
    azimuthDeg: ((37 * n) % 100) - 50,
  }));
  const [rx, tx] = [new Push({ linger: 0 }), new Pull({ linger: 0, receiveTimeout: 10_000 })];
  await rx.bind('tcp://127.0.0.1:0');
  const trx = await start('server', 'trx', {
    ...{ rx: rx.lastEndpoint, tx: 'tcp://127.0.0.1:0', http: '127.0.0.1:0', port: PORT, carriers },
    ...{ uplink: daemon.uplink, weights: daemon.weights, 'sample-rate': streams.sample_rate_hz },
    ...{ 'rx-center': streams.rx_center_hz, 'tx-center': streams.tx_center_hz },
  });
  const connected = new Promise((resolve) => tx.events.on('handshake', resolve));
  tx.connect(trx.tx);
  await connected;
  const stopBaseStation = await baseStation(carriers, calls);

  const frame = Buffer.from(peers.uplinkFrame(streams, calls).buffer);
  const [looped, messageBytes] = [Buffer.concat([frame, frame]), 8 * ANTENNAS * MESSAGE_SAMPLES];
  let [sentBytes, received] = [0, 0];
  const play = async (frames: number): Promise<void> => {
    for (const end = received + frames; received < end; received++) {
      for (; sentBytes < (received + FRAMES_IN_FLIGHT) * frame.length; sentBytes += messageBytes) {
        const from = sentBytes % frame.length;
        await rx.send(looped.subarray(from, from + messageBytes));
      }
      (await tx.receive()).forEach(release);
    }
  };
  await play(WARM_FRAMES);
  const before = await scrape(trx.url);
  await play(FRAMES);
  const after = await scrape(trx.url);
  const peakMb = parseInt(processStatus(trx.child.pid!, 'VmHWM')) / 1024;
  trx.child.kill();
  await once(trx.child, 'exit');
  for (const socket of [rx, tx]) socket.close();
  stopBaseStation();

  const gain = (name: string, label?: string): number => after(name, label) - before(name, label);
  const frames = gain('beamd_trx_frames_total');
  const percent = (count: number, slots: number): string =>
    `${((100 * count) / slots / frames).toFixed(1)}%`;
  // One frame in 26 is idle, and the beacon is never steered.
  const steerable = (8 * (carriers - 1) * 25) / 26;
  return [
    carriers,
    (streams.sample_rate_hz / 1e6).toFixed(3),
    ((frames * FRAME_SECONDS) / gain('process_cpu_seconds_total')).toFixed(1),
    peakMb.toFixed(0),
    percent(gain('beamd_trx_uplink_bursts_total', 'normal'), 8 * carriers),
    percent(gain('beamd_trx_downlink_bursts_total', 'steered'), steerable),
  ];
}

export async function run(): Promise<void> {
  const daemon = await start('load', 'serve', {
    ...{ uplink: 'tcp://127.0.0.1:0', weights: 'tcp://127.0.0.1:0', http: '127.0.0.1:0' },
    ...{ band: 'gsm900', 'spacing-m': peers.SPACING_M },
  });
  const rows = [await measure(2, daemon), await measure(4, daemon)];
  daemon.child.kill();
  console.log(`${ANTENNAS} antennas, ${daemon.simd}`);
  const headings = ['carriers', 'MS/s', 'times real time', 'peak MB', 'received', 'steered'];
  process.stdout.write(formatTable(headings, rows));
}
