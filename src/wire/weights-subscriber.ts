import { setTimeout as sleep } from 'node:timers/promises';
import { Subscriber } from 'zeromq';
import { type ClientOptions, connectClient } from './client-socket.js';
import { weightsTopic } from './envelope.js';
import { decodeWeights, type WeightMessage } from './weight-codec.js';

/** A transmitter's side of the weights socket. Iteration ends with `close`. */
export interface WeightsSubscriber extends AsyncIterable<WeightMessage> {
  /** The next message. One call at a time. */
  receive(): Promise<WeightMessage>;
  close(): void;
}

export interface SubscriberOptions extends ClientOptions {
  /** Default: every sector. */
  readonly sector?: string;
}

/** ZeroMQ acknowledges no subscription. It follows the handshake, by this much at the very most. */
const SUBSCRIPTION_MS = 100;

/** Resolves once the daemon has accepted the connection and has had time to subscribe it. */
export async function subscribeWeights(
  endpoint: string,
  options: SubscriberOptions = {},
): Promise<WeightsSubscriber> {
  const socket = new Subscriber({ linger: 0 });
  socket.subscribe(options.sector === undefined ? 'weights/' : weightsTopic(options.sector));
  await connectClient(socket, endpoint, options);
  await sleep(SUBSCRIPTION_MS);
  return {
    receive: async () => decodeWeights((await socket.receive())[1]),
    async *[Symbol.asyncIterator]() {
      for await (const [, bytes] of socket) yield decodeWeights(bytes);
    },
    close: () => socket.close(),
  };
}
