/** Where the daemon listens, and whether that is beyond this machine. */
import { isIP } from 'node:net';

export const DEFAULT_HTTP = '127.0.0.1:9610';

export interface HostPort {
  /** An IPv6 address has no brackets here. */
  readonly host: string;
  /** 0 lets the system choose. */
  readonly port: number;
}

/** `HOST:PORT` or `[IPv6]:PORT`, where `*` stands for every interface or for any free port. */
export function parseHostPort(text: string): HostPort | undefined {
  const match = /^(?:\[([\da-fA-F:.]+)\]|([\w.-]+|\*)):(\d{1,5}|\*)$/.exec(text);
  if (!match || Number(match[3]) > 65_535) return undefined;
  const host = match[1] ?? match[2];
  return { host: host === '*' ? '0.0.0.0' : host, port: Number(match[3]) || 0 };
}

export function formatHostPort({ host, port }: HostPort): string {
  return `${host.includes(':') ? `[${host}]` : host}:${port}`;
}

export function isLoopback(host: string): boolean {
  return host === 'localhost' || host === '::1' || (isIP(host) === 4 && host.startsWith('127.'));
}

/** The address of a `tcp://` endpoint. */
export function tcpAddress(endpoint: string): HostPort | undefined {
  return endpoint.startsWith('tcp://') ? parseHostPort(endpoint.slice('tcp://'.length)) : undefined;
}

/** The path of an `ipc://` endpoint. */
export function ipcPath(endpoint: string): string | undefined {
  return /^ipc:\/\/([^\0]+)$/.exec(endpoint)?.[1];
}

export function isLocalEndpoint(endpoint: string): boolean {
  return ipcPath(endpoint) !== undefined || isLoopback(tcpAddress(endpoint)?.host ?? '');
}

const LISTEN_PROBLEMS: Record<string, string> = {
  EADDRINUSE: 'the address is in use; is another beamd running?',
  EADDRNOTAVAIL: 'this machine has no such address',
  ENODEV: 'this machine has no such address or interface',
  EACCES: 'no permission to use that address',
};

export class ListenError extends Error {
  override readonly name = 'ListenError';
  /** The system's, such as `EADDRINUSE`. */
  readonly code: string;

  /** `key` is both the flag and the configuration key that chose the address. */
  constructor(
    readonly key: string,
    address: string,
    cause: unknown,
  ) {
    const { code = '', message } = cause as NodeJS.ErrnoException;
    super(`cannot listen at ${address} (--${key}): ${LISTEN_PROBLEMS[code] ?? message}`, { cause });
    this.code = code;
  }
}
