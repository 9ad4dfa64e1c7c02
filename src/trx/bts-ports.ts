/** The UDP ports that face the base station. */
import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { isIP } from 'node:net';
import { formatHostPort, ListenError } from '../daemon/config/addresses.js';
import { PEER_PORT_STEP, type TrxConfig } from './config.js';

/** Holds over a second of bursts, where the system allows it, so a stall here loses none. */
const RECEIVE_BUFFER_BYTES = 1 << 21;
const MAX_UNSENT_DATAGRAMS = 256;

export class UdpPort {
  readonly #socket: Socket;

  constructor(
    private readonly config: Pick<TrxConfig, 'bind' | 'peer'>,
    private readonly port: number,
  ) {
    const type = isIP(config.bind) === 6 ? 'udp6' : 'udp4';
    this.#socket = createSocket({ type, recvBufferSize: RECEIVE_BUFFER_BYTES });
  }

  /** The socket is connected, so the system lets through only what the peer's own port sends. */
  async open(onMessage?: (bytes: Buffer) => void): Promise<void> {
    const [socket, port, { bind, peer }] = [this.#socket, this.port, this.config];
    try {
      await once(socket.bind(port, bind), 'listening');
      socket.connect(port + PEER_PORT_STEP, peer);
      await once(socket, 'connect');
    } catch (cause) {
      throw new ListenError('port', formatHostPort({ host: bind, port }), cause);
    }
    // What is sent while the base station is away comes back as an error.
    socket.on('error', () => undefined);
    if (onMessage) socket.on('message', onMessage);
  }

  send(datagram: Uint8Array | string): void {
    if (this.#socket.getSendQueueCount() < MAX_UNSENT_DATAGRAMS) this.#socket.send(datagram);
  }

  close(): void {
    this.#socket.close();
  }
}

export interface BtsPorts {
  readonly clock: UdpPort;
  readonly control: readonly UdpPort[];
  readonly data: readonly UdpPort[];
}

export function btsPorts(config: TrxConfig): BtsPorts {
  const each = (first: number): UdpPort[] =>
    Array.from({ length: config.carriers }, (_, n) => new UdpPort(config, first + 2 * n));
  const { port } = config;
  return { clock: new UdpPort(config, port), control: each(port + 1), data: each(port + 2) };
}
