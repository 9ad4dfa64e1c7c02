/** The HTTP server: finds a request's route, guards it, and sends what it gives. */
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { quoted } from '../../text/decode.js';
import { formatHostPort, isLoopback, ListenError, parseHostPort } from '../config/addresses.js';
import type { LimitedWarning } from '../log.js';
import { checkAccess, type HttpPolicy } from './guard.js';
import { HttpError, orBadRequest, type Route } from './routes.js';

const MAX_CONNECTIONS = 256;
const REQUEST_TIMEOUT_MS = 30_000;

/** The process that serves. Each request reads it anew, so a reload applies at once. */
export interface HttpHost {
  readonly config: Omit<HttpPolicy, 'onLoopback'> & { readonly http: string };
  readonly ready: boolean;
  readonly warn: LimitedWarning;
}

export interface HttpServer {
  /** `HOST:PORT` as bound. */
  readonly address: string;
  close(): void;
}

function paramsOf(route: Route, segments: string[]): Record<string, string> | undefined {
  const pattern = route.path.split('/');
  const fits = (part: string, k: number): boolean => part.startsWith(':') || part === segments[k];
  if (pattern.length !== segments.length || !pattern.every(fits)) return undefined;
  return Object.fromEntries(
    pattern.flatMap((part, k) => (part.startsWith(':') ? [[part.slice(1), segments[k]]] : [])),
  );
}

function dispatch(
  routes: readonly Route[],
  request: IncomingMessage,
  response: ServerResponse,
): unknown {
  const url = orBadRequest(() => new URL(`http://beamd${request.url}`));
  const segments = orBadRequest(() => url.pathname.split('/').map(decodeURIComponent));
  const method = request.method === 'HEAD' ? 'GET' : request.method;
  const allowed: string[] = [];
  for (const route of routes) {
    const params = paramsOf(route, segments);
    if (!params) continue;
    if (route.method === method)
      return route.handle({ params, query: url.searchParams, request, response });
    allowed.push(route.method);
  }
  if (allowed.length === 0) throw new HttpError(404, `no such path: ${quoted(url.pathname)}`);
  response.setHeader('allow', allowed.join(', '));
  throw new HttpError(405, `expected ${allowed.join(' or ')}, got ${method}`);
}

function sendJson(response: ServerResponse, status: number, value: unknown): void {
  response.writeHead(status, { 'content-type': 'application/json; charset=utf-8' });
  response.end(`${JSON.stringify(value)}\n`);
}

function sendError(owner: HttpHost, response: ServerResponse, error: unknown): void {
  const known = error instanceof HttpError;
  if (!known) owner.warn('http', `an HTTP call failed: ${(error as Error).message}`);
  if (response.headersSent) return void response.destroy();
  if (known && error.status === 401) response.setHeader('www-authenticate', 'Bearer');
  sendJson(response, known ? error.status : 500, {
    error: known ? error.message : "see the daemon's log",
  });
}

export async function listenHttp(owner: HttpHost, routes: readonly Route[]): Promise<HttpServer> {
  let onLoopback = false;

  async function respond(request: IncomingMessage, response: ServerResponse): Promise<void> {
    response.setHeader('x-content-type-options', 'nosniff');
    response.setHeader('cache-control', 'no-store');
    try {
      const changesState = request.method !== 'GET' && request.method !== 'HEAD';
      checkAccess(changesState, request.headers, { ...owner.config, onLoopback });
      if (!owner.ready) throw new HttpError(503, 'the daemon is starting or stopping');
      const value = await dispatch(routes, request, response);
      if (value !== undefined && !response.headersSent) sendJson(response, 200, value);
    } catch (error) {
      sendError(owner, response, error);
    }
  }

  const server = createServer(
    { requestTimeout: REQUEST_TIMEOUT_MS },
    (request, response) => void respond(request, response),
  );
  server.maxConnections = MAX_CONNECTIONS;
  try {
    const wanted = parseHostPort(owner.config.http);
    if (!wanted) throw new Error('expected HOST:PORT');
    await once(server.listen(wanted), 'listening');
  } catch (cause) {
    throw new ListenError('http', owner.config.http, cause);
  }
  server.on('error', (error) => owner.warn('http', `HTTP: ${error.message}`));
  const { address: host, port } = server.address() as AddressInfo;
  onLoopback = isLoopback(host);
  return {
    address: formatHostPort({ host, port }),
    close() {
      server.close();
      server.closeAllConnections();
    },
  };
}
