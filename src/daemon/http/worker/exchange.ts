/** A request on the HTTP thread: finding its route, reading its body and answering it. */
import type { IncomingMessage, ServerResponse } from 'node:http';
import { quoted } from '../../../text/decode.js';
import { HttpError, orBadRequest, type Route } from '../routes.js';

export interface Exchange {
  readonly params: Record<string, string>;
  readonly query: URLSearchParams;
  readonly request: IncomingMessage;
  readonly response: ServerResponse;
}

export interface Endpoint extends Pick<Route, 'method' | 'path'> {
  respond(exchange: Exchange): void | Promise<void>;
}

function paramsOf({ path }: Endpoint, segments: string[]): Record<string, string> | undefined {
  const pattern = path.split('/');
  const fits = (part: string, k: number): boolean => part.startsWith(':') || part === segments[k];
  if (pattern.length !== segments.length || !pattern.every(fits)) return undefined;
  return Object.fromEntries(
    pattern.flatMap((part, k) => (part.startsWith(':') ? [[part.slice(1), segments[k]]] : [])),
  );
}

export async function dispatch(
  endpoints: readonly Endpoint[],
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const url = orBadRequest(() => new URL(`http://beamd${request.url}`));
  const segments = orBadRequest(() => url.pathname.split('/').map(decodeURIComponent));
  const method = request.method === 'HEAD' ? 'GET' : request.method;
  const allowed: string[] = [];
  for (const endpoint of endpoints) {
    const params = paramsOf(endpoint, segments);
    if (!params) continue;
    if (endpoint.method === method)
      return endpoint.respond({ params, query: url.searchParams, request, response });
    allowed.push(endpoint.method);
  }
  if (allowed.length === 0) throw new HttpError(404, `no such path: ${quoted(url.pathname)}`);
  response.setHeader('allow', allowed.join(', '));
  throw new HttpError(405, `expected ${allowed.join(' or ')}, got ${method}`);
}

export async function readBytes(request: IncomingMessage, maxBytes: number): Promise<Buffer> {
  const tooLarge = new HttpError(413, `expected a body of at most ${maxBytes} bytes, got more`);
  if (Number(request.headers['content-length']) > maxBytes) throw tooLarge;
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
    if ((size += chunk.length) > maxBytes) throw tooLarge;
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

export function send(response: ServerResponse, type: string, body: string, status = 200): void {
  response.writeHead(status, { 'content-type': `${type}; charset=utf-8` }).end(body);
}
