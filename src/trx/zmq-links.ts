/** The ZeroMQ sockets to the daemon and to the radio. None waits, and none queues much. */
import { Push, Subscriber } from 'zeromq';
import type { LimitedWarning } from '../daemon/log.js';
import { type ClientKeys, prepareClient, QUICK_KEEPALIVE } from '../wire/client-socket.js';
import { weightsTopic, WireError } from '../wire/envelope.js';
import { decodeWeights, type WeightMessage } from '../wire/weight-codec.js';
import type { TrxConfig } from './config.js';

/** For the daemon. Each is a frame. */
const QUEUE_MESSAGES = 32;
const MAX_ANSWER_BYTES = 32 << 20;

/** With `immediate`, nothing is kept for a peer that is away. */
export const outlet = (messages: number): Push =>
  new Push({
    ...QUICK_KEEPALIVE,
    immediate: true,
    linger: 0,
    sendHighWaterMark: messages,
    sendTimeout: 0,
  });

/** Sends a message, or drops it and says so. */
export function offer(socket: Push, bytes: Uint8Array): boolean {
  if (!socket.writable) return false;
  socket.send(bytes).catch(() => undefined);
  return true;
}

/** Connects, and connects again whenever the daemon comes back. */
export class DaemonLink {
  readonly uplink = outlet(QUEUE_MESSAGES);
  readonly #weights = new Subscriber({
    ...QUICK_KEEPALIVE,
    linger: 0,
    maxMessageSize: MAX_ANSWER_BYTES,
  });

  constructor(
    private readonly config: TrxConfig,
    private readonly warn: LimitedWarning,
  ) {}

  connect(keys: ClientKeys | undefined, onAnswer: (message: WeightMessage) => void): void {
    const { sector, uplink, weights } = this.config;
    this.#weights.subscribe(sector === undefined ? 'weights/' : weightsTopic(sector));
    for (const [socket, endpoint] of [
      [this.uplink, uplink],
      [this.#weights, weights],
    ] as const) {
      prepareClient(socket, endpoint, keys);
      for (const kind of ['auth', 'protocol', 'other'] as const) {
        socket.events.on(`handshake:error:${kind}`, () =>
          this.warn(
            'handshake',
            `${endpoint} broke off the handshake; check the port and the keys`,
          ),
        );
      }
      socket.connect(endpoint);
    }
    // Closing the socket fails the pending receive. Any other failure must end the process.
    this.#listen(onAnswer).catch((error: unknown) => {
      if (!this.#weights.closed) throw error;
    });
  }

  async #listen(onAnswer: (message: WeightMessage) => void): Promise<void> {
    for await (const frames of this.#weights) {
      try {
        onAnswer(decodeWeights(frames[frames.length - 1]));
      } catch (error) {
        if (!(error instanceof WireError)) throw error;
        this.warn('answer', `a message from the daemon is dropped: ${error.message}`);
      }
    }
  }

  close(): void {
    this.uplink.close();
    this.#weights.close();
  }
}
