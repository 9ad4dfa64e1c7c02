/** Stays connected to a GNU Radio sink, finding out by itself whether that is PUB or PUSH. */
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { Pull, Subscriber } from 'zeromq';
import { QUICK_KEEPALIVE, receiveQueue } from '../../wire/client-socket.js';

export type SinkType = 'PUB' | 'PUSH';

export interface SinkListener {
  /** A run of the flowgraph begins. What follows has nothing to do with what came before. */
  onConnect(type: SinkType): void;
  onMessage(frames: Buffer[]): void;
  /** Comes after the last message of that run. */
  onDisconnect(): void;
  /** Something listens at the endpoint, but it is neither kind of sink. */
  onStranger(): void;
}

export interface SinkOptions {
  readonly endpoint: string;
  readonly key?: string;
  /** A larger message ends the connection unread. */
  readonly maxMessageBytes: number;
  readonly signal: AbortSignal;
}

/** How soon a disconnection or the end is noticed while no message comes. */
const POLL_MS = 50;
/** A loop that always has work would otherwise starve timers, signals and HTTP. */
const YIELD_EVERY_MS = 2;
/** About a tenth of a second of GNU Radio's usual messages. Older samples steer no beam well. */
const QUEUE_MESSAGES = 256;
const STRANGER_PAUSE_MS = 500;

function openSocket(type: SinkType, options: SinkOptions): Pull | Subscriber {
  const settings = {
    linger: 0,
    ipv6: options.endpoint.includes('['),
    receiveTimeout: POLL_MS,
    receiveHighWaterMark: receiveQueue(options.endpoint, QUEUE_MESSAGES),
    maxMessageSize: options.maxMessageBytes,
    handshakeInterval: 5000,
    ...QUICK_KEEPALIVE,
  };
  if (type === 'PUSH') return new Pull(settings);
  const socket = new Subscriber(settings);
  socket.subscribe(options.key ?? '');
  return socket;
}

/** Serves one connection to its end. False means that the peer would not talk to this type. */
async function serveOnce(
  type: SinkType,
  options: SinkOptions,
  listener: SinkListener,
): Promise<boolean> {
  const socket = openSocket(type, options);
  let [accepted, ended] = [false, false];
  const accept = (): void => {
    if (!accepted) listener.onConnect(type);
    accepted = true;
  };
  try {
    socket.events.on('handshake', accept);
    socket.events.on('disconnect', () => (ended = true));
    socket.connect(options.endpoint);
    let turnStartMs = performance.now();
    while (!options.signal.aborted && (!ended || socket.readable)) {
      const frames = await socket.receive().catch((error: NodeJS.ErrnoException) => {
        if (error.code !== 'EAGAIN') throw error;
      });
      if (frames && !options.signal.aborted) {
        accept(); // The first message may overtake the news of the handshake.
        listener.onMessage(frames);
      }
      if (performance.now() - turnStartMs < YIELD_EVERY_MS) continue;
      await nextTurn();
      turnStartMs = performance.now();
    }
  } finally {
    socket.close();
  }
  if (accepted && !options.signal.aborted) listener.onDisconnect();
  return accepted;
}

/** Runs until the signal aborts. A sink drops a socket of the wrong type, so the other is tried. */
export async function followSink(options: SinkOptions, listener: SinkListener): Promise<void> {
  let type: SinkType = 'PUB';
  let refusals = 0;
  while (!options.signal.aborted) {
    refusals = (await serveOnce(type, options, listener)) ? 0 : refusals + 1;
    if (refusals > 0) type = type === 'PUB' ? 'PUSH' : 'PUB';
    if (refusals < 4) continue;
    listener.onStranger();
    await sleep(STRANGER_PAUSE_MS, undefined, options).catch(() => undefined);
  }
}
