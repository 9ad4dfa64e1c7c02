/** Calls a running daemon's control API. */
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { parseHostPort } from '../../daemon/config/addresses.js';
import type { Route } from '../../daemon/http/routes.js';
import { printable } from '../../text/table.js';
import { UsageError } from '../shared/usage-error.js';

const TIMEOUT_MS = 10_000;

/** `path` is below `/api/v1`. An error holds the daemon's own words. */
export type ApiCall = <T>(method: Route['method'], path: string, body?: unknown) => Promise<T>;

/** Not `fetch`, which refuses some ports outright. */
export function apiAt(address: string, token?: string): ApiCall {
  const target = parseHostPort(address.replace(/^http:\/\/|\/$/g, ''));
  if (!target) throw new UsageError(`--http: expected HOST:PORT, got "${address}"`);
  const headers = {
    'content-type': 'application/json',
    ...(token && { authorization: `Bearer ${token}` }),
  };

  const exchange = (method: string, path: string, body: unknown): Promise<[number, string]> =>
    new Promise((resolve, reject) => {
      const signal = AbortSignal.timeout(TIMEOUT_MS);
      request(
        { ...target, method, path: `/api/v1${path}`, headers, signal, agent: false },
        (response) => {
          text(response).then((reply) => resolve([response.statusCode ?? 0, reply]), reject);
        },
      )
        .on('error', reject)
        .end(JSON.stringify(body));
    });

  return async <T>(method: string, path: string, body?: unknown) => {
    const [status, reply] = await exchange(method, path, body).catch(
      (cause: NodeJS.ErrnoException) => {
        const hint = 'Is `beamd serve` running there? Give its address with --http';
        throw new Error(`no answer from ${address} (${cause.code ?? cause.message}). ${hint}`, {
          cause,
        });
      },
    );
    let value: T & { error?: string };
    try {
      value = JSON.parse(reply) as typeof value;
    } catch (cause) {
      throw new Error(`${address}: expected beamd's API, got something else (status ${status})`, {
        cause,
      });
    }
    if (status === 200) return value;
    const hint = status === 401 ? '. Set BEAMD_TOKEN, or use --token-file' : '';
    throw new Error(`${String(value.error).split('\n').map(printable).join('\n')}${hint}`);
  };
}
