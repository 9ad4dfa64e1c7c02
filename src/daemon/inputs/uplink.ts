/** The loop that takes bursts off the uplink socket and has them answered. */
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Pull } from 'zeromq';
import { release } from '../../wire/release.js';
import { batchOf, parseBursts, type ParsedBursts } from '../../wire/burst-codec.js';
import { fromLong } from '../../wire/envelope.js';
import { Backlog, type Waiting } from './backlog.js';
import type { Feature } from '../feature.js';
import { type Hub, reasonOf, type Ticket } from '../hub.js';

/** A loop that always has work would otherwise starve timers, signals and HTTP. */
const YIELD_EVERY_MS = 2;
/** Reading comes first, so that waiting is seen and timed, but it must leave time to answer. */
const READS_PER_ANSWER = 64;

interface Message extends Waiting {
  readonly bytes: Buffer;
  readonly ticket: Ticket;
  readonly parsed: ParsedBursts;
}

function admit(hub: Hub, frames: Buffer[]): Message | undefined {
  const arrivedMs = performance.now();
  const [bytes] = frames;
  const { maxMessageBytes } = hub.config;
  if (frames.length !== 1) {
    return void hub.turnAway('malformed', `expected one ZeroMQ frame, got ${frames.length}`);
  }
  if (bytes.length > maxMessageBytes) {
    return void hub.turnAway(
      'too_large',
      `expected at most ${maxMessageBytes} bytes (max_message_mb), got ${bytes.length}`,
    );
  }
  let parsed: ParsedBursts;
  try {
    parsed = parseBursts(bytes);
  } catch (error) {
    return void hub.turnAway(reasonOf(error), (error as Error).message);
  }
  const envelope = {
    sector: parsed.sector,
    sequence: fromLong(parsed.sequence),
    token: fromLong(parsed.token),
  };
  const ticket = hub.admit(envelope, parsed.channel.length, arrivedMs, bytes);
  return ticket && { sector: ticket.sector, arrivedMs, size: bytes.length, bytes, ticket, parsed };
}

async function serve(hub: Hub, socket: Pull, backlog: Backlog<Message>): Promise<void> {
  let turnStartMs = 0;
  while (!socket.closed) {
    for (let reads = 0; reads < READS_PER_ANSWER && !backlog.isFull; reads++) {
      const idle = backlog.messages.length === 0;
      const waiting = socket.readable;
      if (!waiting && !idle) break;
      const frames = await socket.receive();
      const message = admit(hub, frames);
      if (message) backlog.push(message);
      else frames.forEach(release);
      if (waiting) continue;
      // The loop slept until this message came, so it is fresh and alone: answer it at once.
      turnStartMs = performance.now();
      break;
    }
    const nowMs = performance.now();
    const next = backlog.take(nowMs, hub.config);
    if (next) {
      hub.answer(next.ticket, () => batchOf(next.parsed));
      release(next.bytes);
    }
    if (nowMs - turnStartMs > YIELD_EVERY_MS) {
      await nextTurn();
      turnStartMs = performance.now();
    }
  }
}

/** Serves a bound socket until it is closed. */
export function uplinkSource(hub: Hub, socket: Pull): Feature {
  const backlog = new Backlog<Message>(({ ticket, bytes }) => {
    hub.shed(ticket);
    release(bytes);
  });
  // Closing the socket fails the pending receive. Any other failure must end the process.
  serve(hub, socket, backlog).catch((error: unknown) => {
    if (!socket.closed) throw error;
  });
  return {
    metrics: [
      {
        name: 'beamd_backlog_messages',
        type: 'gauge',
        help: 'Messages received that wait for their turn.',
        read: () => [[backlog.messages.length]],
      },
      {
        name: 'beamd_backlog_bursts',
        type: 'gauge',
        help: 'Bursts received that wait for their turn.',
        read: () => [[backlog.messages.reduce((sum, { ticket }) => sum + ticket.bursts, 0)]],
      },
    ],
    close: () => socket.close(),
  };
}
