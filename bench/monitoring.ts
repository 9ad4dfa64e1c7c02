/**
 * What five open pages and a scrape each second cost a daemon that steers 128 channels, which is
 * as many as a page lists. Spells with and without them alternate, so that both see the same machine.
 */
import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Simulator } from '../src/simulation/simulator.js';
import { quantile } from '../src/array/statistics.js';
import { fixed, formatTable } from '../src/text/table.js';
import { connectUplink } from '../src/wire/uplink-sender.js';
import { subscribeWeights } from '../src/wire/weights-subscriber.js';
import type { Pauses } from './monitoring/daemon.js';
import type { Seen } from './monitoring/watchers.js';

const SPELLS = 6;
const SPELL_MS = 2000;
const CARRIERS = 16;

type Addresses = Record<'uplink' | 'weights' | 'url', string>;

async function reply<T>(child: ChildProcess, message?: number | boolean): Promise<T> {
  if (message !== undefined) child.send(message);
  return (await once(child, 'message'))[0] as T;
}

const start = (name: string, ...args: string[]): ChildProcess =>
  fork(new URL(`monitoring/${name}.js`, import.meta.url), args, { execArgv: [] });

/** Sends a timeslot of every carrier about once a millisecond, and times each round trip. */
async function frontEnd({ uplink, weights }: Addresses) {
  const mobiles = Array.from({ length: CARRIERS }, () => ({}));
  const simulator = new Simulator({ mobiles, hopping: true });
  const batches = Array.from({ length: 61 }, () => simulator.next().batch);
  const [sender, subscriber] = [await connectUplink(uplink), await subscribeWeights(weights)];
  let slot = 0;
  return {
    async roundTripsMs(durationMs: number): Promise<number[]> {
      const times: number[] = [];
      for (const endMs = performance.now() + durationMs; performance.now() < endMs; slot++) {
        const [frame, timeslot] = [slot >> 3, slot % 8];
        const batch = batches[frame % batches.length];
        const channel = batch.channel.map((carrier) => 8 * carrier + timeslot);
        const sent = sender.send({ ...batch, channel, frameNumber: [frame], timeslot: [timeslot] });
        const sentMs = performance.now();
        await Promise.all([sent, subscriber.receive()]);
        times.push(performance.now() - sentMs);
        await sleep(1);
      }
      return times;
    },
    close: () => (subscriber.close(), sender.close()),
  };
}

export async function run(): Promise<void> {
  const daemon = start('daemon');
  const addresses = await reply<Addresses>(daemon);
  const watchers = start('watchers', addresses.url);
  await reply(watchers);
  const radio = await frontEnd(addresses);
  const [alone, watched] = [false, true].map((watch) => ({
    watch,
    roundTripsMs: [] as number[],
    opening: [] as Pauses[],
    steady: [] as Pauses[],
  }));

  /** The probe keeps the daemon awake, so latency is timed without it. */
  async function longestPauses(watch?: boolean): Promise<Pauses> {
    const [pauses] = await Promise.all([
      reply<Pauses>(daemon, SPELL_MS),
      radio.roundTripsMs(SPELL_MS),
      watch === undefined || reply(watchers, watch),
    ]);
    return pauses;
  }

  await radio.roundTripsMs(SPELL_MS);
  await longestPauses();
  for (let spell = 0; spell < SPELLS; spell++) {
    for (const { watch, roundTripsMs, opening, steady } of [alone, watched]) {
      opening.push(await longestPauses(watch));
      steady.push(await longestPauses());
      roundTripsMs.push(...(await radio.roundTripsMs(SPELL_MS)));
    }
  }
  const { lines, scrapes } = await reply<Seen>(watchers, false);
  await radio.close();
  for (const child of [daemon, watchers]) child.disconnect();

  const work = (spells: Pauses[]) => spells.map(({ workMs }) => workMs);
  const garbage = (spells: Pauses[]) => spells.map(({ collectingMs }) => collectingMs);
  const row = (label: string, read: (side: typeof alone) => number) => [
    label,
    ...[alone, watched].map((side) => fixed(read(side), 3)),
  ];
  console.log(
    formatTable(
      ['ms', 'unwatched', '5 pages and 1 scrape/s'],
      [
        row('round trip, median', (side) => quantile(side.roundTripsMs, 0.5)),
        row('round trip, p99', (side) => quantile(side.roundTripsMs, 0.99)),
        row('pause, median spell', (side) => quantile(work(side.steady), 0.5)),
        row('pause, worst spell', (side) => Math.max(...work(side.steady))),
        row('pause while pages open, worst', (side) => Math.max(...work(side.opening))),
        row('garbage collection, median spell', (side) => quantile(garbage(side.steady), 0.5)),
        row('garbage collection, worst spell', (side) => Math.max(...garbage(side.steady))),
      ],
    ),
  );
  const ratio = quantile(watched.roundTripsMs, 0.5) / quantile(alone.roundTripsMs, 0.5);
  console.log(`Median latency, watched over unwatched: ${fixed(ratio, 3)}.`);
  console.log(
    `A pause is the processor time of the event loop's longest turn in a ${SPELL_MS / 1000} s spell.`,
  );
  console.log(`${lines} snapshots and ${scrapes} scrapes were delivered.`);
}
