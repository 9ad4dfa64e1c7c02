/** The loop that takes bursts off the uplink socket and has them answered. */
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Pull } from 'zeromq';
import { release } from '../../wire/release.js';
import { batchOf, parseBursts, type ParsedBursts } from '../../wire/burst-codec.js';
import { fromLong } from '../../wire/envelope.js';
import type { Feature } from '../feature.js';
import { type Hub, type Message, reasonOf, type Refusal } from '../hub.js';

/** A loop that always has work would otherwise starve timers, signals and HTTP. */
const YIELD_EVERY_MS = 2;
/** Reading comes first, since a message's wait is timed from then. This leaves time to answer. */
const READS_PER_ANSWER = 64;

/** A message that cannot be parsed counts as one of no bursts. */
function refuseUnread(hub: Hub, reason: Refusal, problem: string): undefined {
  hub.received.add(0);
  hub.refuse(reason, problem, 0);
}

/** Undefined: it was refused, counted and logged. */
function decode(hub: Hub, frames: Buffer[]): Message | undefined {
  const arrivedMs = performance.now();
  const [bytes] = frames;
  const size = bytes.length;
  const { maxMessageBytes } = hub.config;
  if (frames.length !== 1) {
    return refuseUnread(hub, 'malformed', `expected one ZeroMQ frame, got ${frames.length}`);
  }
  if (size > maxMessageBytes) {
    const problem = `expected at most ${maxMessageBytes} bytes (max_message_mb), got ${size}`;
    return refuseUnread(hub, 'too_large', problem);
  }
  let parsed: ParsedBursts;
  try {
    parsed = parseBursts(bytes);
  } catch (error) {
    return refuseUnread(hub, reasonOf(error), (error as Error).message);
  }
  const sequence = fromLong(parsed.sequence);
  const sector = hub.admit(parsed.sector, sequence, parsed.channel.length);
  if (!sector) return undefined;
  try {
    const token = fromLong(parsed.token);
    return { sector, batch: batchOf(parsed), sequence, token, arrivedMs, size, bytes };
  } catch (error) {
    return void hub.refuse(
      reasonOf(error),
      (error as Error).message,
      parsed.channel.length,
      sector,
    );
  }
}

/** Sleeps only when the backlog is empty, so whatever waits there is answered. */
async function serve(hub: Hub, socket: Pull): Promise<void> {
  const { backlog } = hub;
  let turnStartMs = 0;
  while (!socket.closed) {
    for (let reads = 0; reads < READS_PER_ANSWER && !backlog.isFull; reads++) {
      const idle = backlog.messages.length === 0;
      const waiting = socket.readable;
      if (!waiting && !idle) break;
      const frames = await socket.receive();
      const message = decode(hub, frames);
      if (message) backlog.push(message);
      else frames.forEach(release);
      if (waiting) continue;
      // The loop slept until this message came, so it is fresh and alone: answer it at once.
      turnStartMs = performance.now();
      break;
    }
    hub.answerNext();
    if (performance.now() - turnStartMs > YIELD_EVERY_MS) {
      await nextTurn();
      turnStartMs = performance.now();
    }
  }
}

/** Serves a bound socket until it is closed. */
export function uplinkSource(hub: Hub, socket: Pull): Feature {
  // Closing the socket fails the pending receive. Any other failure must end the process.
  serve(hub, socket).catch((error: unknown) => {
    if (!socket.closed) throw error;
  });
  return { close: () => socket.close() };
}
