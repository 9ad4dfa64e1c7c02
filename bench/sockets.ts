/**
 * The daemon through its sockets, beside two C++ libzmq servers that do no work: an echo of the
 * same bytes, and a short echo whose reply is only as long as the daemon's.
 *
 * The servers take turns, and each figure is the median of five spells. For a short run, set
 * BEAMD_BENCH_ROUND_SECONDS, the length of a spell, and BEAMD_BENCH_LOADS, such as `flood,16`.
 */
import { Beamformer } from '../src/beamformer/beamformer.js';
import { fixed, formatTable } from '../src/text/table.js';
import { encodeWeights } from '../src/wire/weight-codec.js';
import { kernelNanoseconds } from './kernel.js';
import { compilePeers, type Outcome, requireTracking, secondsFrom, Server } from './sockets/rig.js';
import { MAX_CARRIERS, timeslotOf } from './sockets/site.js';
import { median } from '../src/array/statistics.js';

const ROUNDS = 5;
/** A load counts as held if this share is answered within a frame. */
const HELD_SHARE = 0.99;
const CARRIER_STEP = 16;

type Mode = Parameters<Server['load']>[0];
type Measure = readonly [name: string, read: (outcome: Outcome) => number, decimals: number];

const cpuUs = (o: Outcome): number => (1e6 * o.serverCpuSeconds) / o.answered;

const CPU_MEASURES: readonly Measure[] = [
  ['server CPU a message, µs', cpuUs, 0],
  ["server's core busy, %", (o) => (100 * o.serverCpuSeconds) / o.seconds, 0],
  ['client busy, % of a core', (o) => (100 * o.clientCpuSeconds) / o.seconds, 0],
];

const PACED_MEASURES: readonly Measure[] = [
  ['median round trip, µs', (o) => o.medianUs, 0],
  ['p99 round trip, µs', (o) => o.p99Us, 0],
  ['answered within 4.615 ms, %', (o) => (100 * o.inTime) / o.sent, 2],
];

/** Prints a table. Gives the spells of the daemon, then those of each echo. */
async function compare(
  title: string,
  mode: Mode,
  carriers: number,
  seconds: number,
  measures: readonly Measure[],
): Promise<Outcome[][]> {
  const replyBytes = encodeWeights(new Beamformer().process(timeslotOf(carriers, 0))).length;
  const servers: Server[] = [];
  try {
    servers.push(await Server.daemon());
    servers.push(await Server.echo(), await Server.echo(replyBytes));
    const outcomes = servers.map((): Outcome[] => []);
    // The first round warms up, and is not counted.
    for (let round = 0; round <= ROUNDS; round++) {
      for (const [k, server] of servers.entries()) {
        const outcome = await server.load(mode, carriers, seconds);
        if (round > 0) outcomes[k].push(outcome);
      }
    }
    await requireTracking(servers[0]);
    const rows = [...measures, ...CPU_MEASURES].map(([name, read, decimals]) => {
      const [own, ...peers] = outcomes.map((rounds) => median(rounds.map(read)));
      const beside = peers.flatMap((peer) => [fixed(peer, decimals), fixed(own / peer, 2)]);
      return [name, fixed(own, decimals), ...beside];
    });
    console.log(formatTable([title, 'beamd', 'echo', 'ratio', 'short echo', 'ratio'], rows));
    return outcomes;
  } finally {
    await Promise.all(servers.map((server) => server.stop()));
  }
}

/** By bisection. A load gets a second try, because one stall of the machine can spoil a turn. */
async function mostCarriers(seconds: number): Promise<number> {
  const daemon = await Server.daemon();
  async function holds(carriers: number): Promise<boolean> {
    const { inTime, sent } = await daemon.load('paced', carriers, seconds);
    return inTime >= HELD_SHARE * sent;
  }
  try {
    await holds(128);
    let [held, missed] = [0, MAX_CARRIERS / CARRIER_STEP + 1];
    while (missed - held > 1) {
      const steps = (held + missed) >> 1;
      const carriers = steps * CARRIER_STEP;
      if ((await holds(carriers)) || (await holds(carriers))) held = steps;
      else missed = steps;
    }
    return held * CARRIER_STEP;
  } finally {
    await daemon.stop();
  }
}

async function flatOut(seconds: number): Promise<void> {
  const bursts = 128;
  const outcomes = await compare(`flat out, ${bursts} bursts a message`, 'flood', bursts, seconds, [
    ['thousand bursts a second', (o) => (bursts * o.answered) / o.seconds / 1000, 0],
  ]);
  const [own, echo] = outcomes.map((spells) => median(spells.map(cpuUs)));
  const kernel = (bursts * kernelNanoseconds()) / 1000;
  console.log(
    `CPU a message against the echo's plus the kernel's ${fixed(kernel, 0)} µs: ` +
      `${fixed(own / (echo + kernel), 2)}\n`,
  );
}

const paced = (carriers: number) => (seconds: number) =>
  compare(`a message a timeslot, ${carriers} carriers`, 'paced', carriers, seconds, PACED_MEASURES);

async function capacity(seconds: number): Promise<void> {
  const carriers = await mostCarriers(seconds);
  console.log(
    `With a calibrated array, one core holds ${carriers} carriers (${8 * carriers} channels), ` +
      `with ${100 * HELD_SHARE}% answered within a frame.`,
  );
}

const LOADS = new Map<string, (seconds: number) => Promise<unknown>>([
  ['flood', flatOut],
  ['16', paced(16)],
  ['128', paced(128)],
  ['capacity', capacity],
]);

export async function run(): Promise<void> {
  const seconds = secondsFrom('BEAMD_BENCH_ROUND_SECONDS', 2);
  const known = [...LOADS.keys()];
  const wanted = process.env.BEAMD_BENCH_LOADS?.split(',') ?? known;
  if (!wanted.every((name) => LOADS.has(name))) {
    throw new Error(`BEAMD_BENCH_LOADS: expected any of ${known.join()}, got "${wanted.join()}"`);
  }
  if (!compilePeers()) return;
  console.log(
    'A calibrated physical array of 8 antennas with `refine`, and simulated hopping mobiles.\n' +
      'int16, TCP on loopback. Each server has one core, the client the rest.\n' +
      'Where a server is not kept busy flat out, judge it by its CPU a message.\n',
  );
  for (const name of wanted) await LOADS.get(name)!(seconds);
}
