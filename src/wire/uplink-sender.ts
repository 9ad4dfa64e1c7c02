import { setTimeout as sleep } from 'node:timers/promises';
import { Push } from 'zeromq';
import type { BurstBatch } from './batches.js';
import { encodeBursts } from './burst-codec.js';
import {
  CLIENT_TIMEOUT_MS,
  type ClientOptions,
  connectClient,
  IPC_QUEUE_MESSAGES,
} from './client-socket.js';
import type { OutgoingEnvelope } from './envelope.js';

/** A daemon that is behind has caught up by then, if need be by shedding, which it counts. */
const IPC_DRAIN_MS = 1000;

/** A front end's side of the uplink socket. */
export interface UplinkSender {
  /**
   * Numbers each sector's messages from 1, unless told a sequence, and waits while the daemon
   * takes none. The batch is copied at once, and calls may overlap. A daemon sheds what keeps
   * coming faster than it can answer, so pace a long run.
   */
  send(batch: BurstBatch, envelope?: OutgoingEnvelope): Promise<void>;
  /** Waits for what was sent. Rejects if the connection has broken since it was made. */
  flush(): Promise<void>;
  /** What was sent is still delivered, even if the process ends straight after. */
  close(): Promise<void>;
}

/** Resolves once a daemon has accepted the connection, so that no message is lost. */
export async function connectUplink(
  endpoint: string,
  options: ClientOptions = {},
): Promise<UplinkSender> {
  const timeoutMs = options.timeoutMs ?? CLIENT_TIMEOUT_MS;
  const socket = new Push({ sendHighWaterMark: 64, sendTimeout: timeoutMs, linger: timeoutMs });
  await connectClient(socket, endpoint, options);
  const sequences = new Map<string, number>();
  // A socket takes one send at a time.
  let previous: Promise<unknown> = Promise.resolve();
  let unflushed = 0;
  let broken = false;
  socket.events.on('disconnect', () => (broken = true));

  async function drain(): Promise<void> {
    await previous;
    if (endpoint.startsWith('ipc://') && unflushed > IPC_QUEUE_MESSAGES) await sleep(IPC_DRAIN_MS);
    unflushed = 0;
  }

  async function deliver(bytes: Uint8Array): Promise<void> {
    try {
      await socket.send(bytes);
    } catch (cause) {
      if ((cause as NodeJS.ErrnoException).code !== 'EAGAIN') throw cause;
      socket.linger = 0;
      throw new Error(`the daemon at ${endpoint} took nothing for ${timeoutMs / 1000} s`, {
        cause,
      });
    }
  }

  return {
    send(batch, { sector = '', sequence, token } = {}) {
      const count = (sequences.get(sector) ?? 0) + 1;
      sequences.set(sector, count);
      unflushed++;
      const bytes = encodeBursts(batch, { sector, sequence: sequence ?? count, token });
      const sent = previous.then(() => deliver(bytes));
      previous = sent.catch(() => undefined);
      return sent;
    },
    async flush() {
      await drain();
      if (broken) throw new Error(`the connection to ${endpoint} broke, so messages may be lost`);
    },
    async close() {
      await drain();
      socket.close();
    },
  };
}
