/** How a client reaches a daemon: with or without CURVE, and not for ever. */
import type { Socket } from 'zeromq';

/** Keys in Z85, 40 characters each. */
export interface ClientKeys {
  readonly serverKey: string;
  readonly publicKey: string;
  readonly secretKey: string;
}

export interface ClientOptions {
  readonly keys?: ClientKeys;
  /** How long the daemon may stay out of reach. Default 10 s. */
  readonly timeoutMs?: number;
}

export const CLIENT_TIMEOUT_MS = 10_000;

/** A computer that loses power sends no goodbye. In seconds. */
export const QUICK_KEEPALIVE = {
  tcpKeepalive: 1,
  tcpKeepaliveIdle: 2,
  tcpKeepaliveInterval: 1,
  tcpKeepaliveCount: 3,
};

/** Over ipc://, ZeroMQ drops what a closing sender has sent beyond the receiver's queue. */
export const IPC_QUEUE_MESSAGES = 1024;

/** The high-water mark for a receiver that would like it to be `messages`. */
export const receiveQueue = (endpoint: string, messages: number): number =>
  endpoint.startsWith('ipc://') ? Math.max(messages, IPC_QUEUE_MESSAGES) : messages;

/** What a socket needs before it connects. */
export function prepareClient(socket: Socket, endpoint: string, keys?: ClientKeys): void {
  socket.ipv6 = endpoint.includes('[');
  if (!keys) return;
  socket.curveServerKey = keys.serverKey;
  socket.curvePublicKey = keys.publicKey;
  socket.curveSecretKey = keys.secretKey;
}

/** Resolves once the daemon has accepted the socket. Otherwise closes it and says why. */
export async function connectClient(
  socket: Socket,
  endpoint: string,
  options: ClientOptions,
): Promise<void> {
  const { keys, timeoutMs = CLIENT_TIMEOUT_MS } = options;
  let timer: NodeJS.Timeout | undefined;
  try {
    prepareClient(socket, endpoint, keys);
    await new Promise<void>((resolve, reject) => {
      let problem = 'nothing listens there; is `beamd serve` running?';
      socket.events.on('connect', () => {
        problem = 'it broke off the handshake; check the port, and the keys or the lack of them';
      });
      socket.events.on('handshake', () => resolve());
      socket.events.on('handshake:error:auth', () =>
        reject(new Error('the daemon does not allow this key')),
      );
      timer = setTimeout(() => reject(new Error(problem)), timeoutMs);
      socket.connect(endpoint);
    });
  } catch (cause) {
    socket.linger = 0;
    socket.close();
    const { code, message } = cause as NodeJS.ErrnoException;
    const misspelt = code === 'EINVAL' || code === 'EPROTONOSUPPORT';
    const problem = misspelt ? 'expected tcp://HOST:PORT or ipc://PATH' : message;
    throw new Error(`cannot connect to ${endpoint}: ${problem}`, { cause });
  } finally {
    clearTimeout(timer);
  }
}
