/** Who may call what over HTTP. */
import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { isIP } from 'node:net';
import { quoted } from '../../../text/decode.js';
import { HttpError } from '../routes.js';

export interface HttpPolicy {
  readonly onLoopback: boolean;
  readonly httpHosts: readonly string[];
  readonly token?: string;
}

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

/** A foreign page can point its own name at 127.0.0.1, but it cannot make that name an address. */
function checkHost(host: string, { httpHosts }: HttpPolicy): void {
  const name = host
    .toLowerCase()
    .replace(/:\d+$/, '')
    .replace(/^\[(.*)\]$/, '$1');
  if (name === 'localhost' || isIP(name) !== 0 || httpHosts.includes(name)) return;
  throw new HttpError(
    403,
    `Host: expected localhost, an address or a name in http_hosts, got ${quoted(host)}`,
  );
}

/** Browsers name the calling page in every request that could change something. */
function checkOrigin({ origin, host }: IncomingHttpHeaders): void {
  if (origin === undefined || origin === `http://${host}` || origin === `https://${host}`) return;
  throw new HttpError(403, `Origin: expected the daemon's own page or none, got ${quoted(origin)}`);
}

function checkToken(
  { authorization = '' }: IncomingHttpHeaders,
  { onLoopback, token }: HttpPolicy,
): void {
  if (token === undefined) {
    if (onLoopback) return;
    throw new HttpError(
      403,
      'HTTP listens beyond loopback, so changes need a token, and the daemon has none: start it with BEAMD_TOKEN or token_file',
    );
  }
  const given = /^Bearer +(.+)$/i.exec(authorization)?.[1];
  if (given !== undefined && timingSafeEqual(digest(given), digest(token))) return;
  throw new HttpError(
    401,
    `expected the daemon's token as "Authorization: Bearer TOKEN", got ${given ? 'another' : 'none'}`,
  );
}

/** Throws an `HttpError` unless the request may go ahead. */
export function checkAccess(
  changesState: boolean,
  headers: IncomingHttpHeaders,
  policy: HttpPolicy,
): void {
  // Beyond loopback, Prometheus calls by any name, and the token guards changes.
  if (policy.onLoopback && headers.host !== undefined) checkHost(headers.host, policy);
  if (!changesState) return;
  checkOrigin(headers);
  checkToken(headers, policy);
}
