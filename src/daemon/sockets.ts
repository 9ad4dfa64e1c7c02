/** The daemon's two ZeroMQ sockets: who may use them, and how much they may hold. */
import { lstatSync } from 'node:fs';
import { connect } from 'node:net';
import { capability, Context, Publisher, Pull, Reply, type Socket } from 'zeromq';
import { receiveQueue } from '../wire/client-socket.js';
import { encodeZ85 } from '../wire/key-files.js';
import {
  formatHostPort,
  ipcPath,
  isLocalEndpoint,
  ListenError,
  tcpAddress,
} from './config/addresses.js';
import type { DaemonConfig } from './config/load.js';
import type { Feature } from './feature.js';
import type { Hub } from './hub.js';

const SOCKET_NAMES = ['uplink', 'weights'] as const;

/** Kept short: a message inside ZeroMQ has no arrival time yet, and cannot be shed. */
const UPLINK_QUEUE_MESSAGES = 32;
/** For each subscriber: over half a second, at a message a timeslot. Beyond it, new ones are lost. */
const WEIGHTS_QUEUE_MESSAGES = 1024;
const LAST_WEIGHTS_MS = 200;
/** Past ZeroMQ's own size limit a sender is silently dropped, so it is set well above ours. */
export const HARD_LIMIT_FACTOR = 4;

/** Drops, after half a minute, a client whose machine or cable has gone. In seconds. */
const KEEPALIVE = {
  tcpKeepalive: 1,
  tcpKeepaliveIdle: 15,
  tcpKeepaliveInterval: 5,
  tcpKeepaliveCount: 3,
  // In ms. TCP sends no probes while data waits for its acknowledgement, as a subscriber's does.
  tcpMaxRetransmitTimeout: 30_000,
};

/** ZMQ_OUT_BATCH_SIZE, a draft option that zeromq.js has no name for. */
const OUT_BATCH_SIZE = 102;

/** Writes an answer for up to 500 carriers in one system call, where the default takes eight. */
class WeightsPublisher extends Publisher {
  constructor(options: ConstructorParameters<typeof Publisher>[0]) {
    super(options);
    if (capability.draft) this.setInt32Option(OUT_BATCH_SIZE, 1 << 16);
  }
}

export interface Sockets {
  readonly context: Context;
  readonly uplink: Pull;
  readonly weights: Publisher;
}

/** Throws for sockets that anyone on the network could use, unless that was asked for. */
export function checkExposure(config: DaemonConfig): void {
  const exposed = SOCKET_NAMES.find((name) => !isLocalEndpoint(config[name]));
  if (!exposed || config.curve || config.insecure) return;
  throw new Error(
    `--${exposed} ${config[exposed]} is beyond loopback, where anyone could steer or read the beams. ` +
      'Set secret_key_file and client_key_files (see `beamd keygen`), or add --insecure',
  );
}

export function createSockets({ uplink, curve, maxMessageBytes }: DaemonConfig): Sockets {
  // A context has one authenticator, so each daemon has its own context.
  const context = new Context({ blocky: false });
  // Without an enforced domain, a missing authenticator would let every key in.
  const access = curve && {
    curveServer: true,
    curveSecretKey: curve.secretKey,
    zapDomain: 'beamd',
    zapEnforceDomain: true,
  };
  return {
    context,
    uplink: new Pull({
      context,
      ...access,
      ...KEEPALIVE,
      receiveHighWaterMark: receiveQueue(uplink, UPLINK_QUEUE_MESSAGES),
      maxMessageSize: HARD_LIMIT_FACTOR * maxMessageBytes,
    }),
    weights: new WeightsPublisher({
      context,
      ...access,
      ...KEEPALIVE,
      sendHighWaterMark: WEIGHTS_QUEUE_MESSAGES,
      // A PUB never waits, and only with no timeout does zeromq.js always send within the call.
      sendTimeout: 0,
      linger: LAST_WEIGHTS_MS,
      // Subscribers send nothing but topics and the handshake.
      maxMessageSize: 4096,
    }),
  };
}

/** ZeroMQ deletes whatever is at an IPC path, be it a file or the socket of a running daemon. */
async function requireVacant(path: string): Promise<void> {
  const existing = lstatSync(path, { throwIfNoEntry: false });
  if (!existing) return;
  if (!existing.isSocket()) throw new Error('a file of that name exists');
  await new Promise<void>((resolve, reject) => {
    const probe = connect(path, () => {
      probe.destroy();
      reject(Object.assign(new Error(), { code: 'EADDRINUSE' }));
    }).on('error', () => resolve());
  });
}

/** Gives the endpoint as bound, with the port that the system chose. */
export async function bindSocket(socket: Socket, name: string, endpoint: string): Promise<string> {
  const address = tcpAddress(endpoint);
  const reported = new Promise((resolve) => {
    socket.events.on('bind:error', ({ error }) => resolve(error));
  });
  try {
    if (address) {
      // ZeroMQ resolves no names when it binds.
      const host = address.host === 'localhost' ? '127.0.0.1' : address.host;
      socket.ipv6 = host.includes(':');
      await socket.bind(`tcp://${formatHostPort({ ...address, host })}`);
    } else {
      const path = ipcPath(endpoint);
      if (path) await requireVacant(path);
      await socket.bind(endpoint);
    }
  } catch (cause) {
    // ZeroMQ may overwrite errno while it tells the socket's observer of the failure.
    const overwritten = (cause as NodeJS.ErrnoException).code === 'EAGAIN';
    throw new ListenError(name, endpoint, overwritten ? await reported : cause);
  }
  return socket.lastEndpoint!;
}

/** Answers ZeroMQ's question of whether to let a client in (ZAP, RFC 27). */
async function authenticate(hub: Hub, handler: Reply): Promise<void> {
  for await (const [version, id, , address, , mechanism, credentials] of handler) {
    const key = String(mechanism) === 'CURVE' ? encodeZ85(credentials) : '';
    const allowed = hub.config.curve?.clientKeys.includes(key);
    if (!allowed) {
      hub.warn('key', 'client refused: its key is not in client_key_files', {
        address: String(address),
        key,
      });
    }
    await handler.send([version, id, allowed ? '200' : '400', '', '', '']);
  }
}

/** Checks keys, and counts who comes and goes. Must be in place before the sockets bind. */
export function watchClients(hub: Hub, sockets: Sockets): Feature {
  const handler = hub.config.curve && new Reply({ context: sockets.context });
  if (handler) {
    handler.bindSync('inproc://zeromq.zap.01');
    authenticate(hub, handler).catch((error: unknown) => {
      if (!handler.closed) throw error;
    });
  }
  const hardLimitMb = sockets.uplink.maxMessageSize / 2 ** 20;
  const clients = SOCKET_NAMES.map((name) => {
    const count = { name, opened: 0, closed: 0, failed: 0 };
    const { events } = sockets[name];
    events.on('accept', () => count.opened++);
    events.on('disconnect', () => {
      count.closed++;
      if (name === 'uplink')
        hub.warn(
          'disconnect',
          `a sender left, or was dropped for a message of over ${hardLimitMb} MiB`,
        );
    });
    events.on('handshake:error:auth', () => count.failed++);
    for (const type of ['handshake:error:protocol', 'handshake:error:other'] as const) {
      events.on(type, () => {
        count.failed++;
        hub.warn(
          'handshake',
          'a client failed the handshake: wrong socket type, keys or protocol',
          { socket: name },
        );
      });
    }
    return count;
  });
  return {
    metrics: [
      {
        name: 'beamd_connections',
        type: 'gauge',
        help: 'Clients connected to each ZeroMQ socket.',
        labels: ['socket'],
        read: () => clients.map((count) => [count.opened - count.closed, count.name]),
      },
      {
        name: 'beamd_disconnects_total',
        type: 'counter',
        help: 'Connections that ended, among them senders dropped for a message of over four times `max_message_mb`.',
        labels: ['socket'],
        read: () => clients.map((count) => [count.closed, count.name]),
      },
      {
        name: 'beamd_handshake_failures_total',
        type: 'counter',
        help: 'Connections refused for their key, their lack of one, or their protocol.',
        labels: ['socket'],
        read: () => clients.map((count) => [count.failed, count.name]),
      },
    ],
    close: () => handler?.close(),
  };
}
