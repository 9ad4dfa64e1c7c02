/** What an HTTP route is, and what its handler may use. */
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { z } from 'zod';
import { MAX_CHANNEL } from '../../wire/batches.js';
import { decodeText, quoted } from '../../text/decode.js';
import { parseJson } from '../../text/json-file.js';
import type { Hub } from '../hub.js';
import type { Sector } from '../sector.js';

export interface Call {
  /** The decoded value of each `:name` in the route's path. */
  readonly params: Readonly<Record<string, string>>;
  readonly query: URLSearchParams;
  readonly request: IncomingMessage;
  readonly response: ServerResponse;
}

export interface Route {
  /** Any but GET counts as changing state, and so is guarded by token and origin. */
  readonly method: 'GET' | 'PUT' | 'POST' | 'DELETE';
  /** Such as `/api/v1/sectors/:sector`. */
  readonly path: string;
  /** Gives, or promises, a value to send as JSON; or nothing, having taken over the response. */
  handle(call: Call): unknown;
}

/** Sent as `{"error": message}`. Any other error is logged, and sent as a bare 500. */
export class HttpError extends Error {
  override readonly name = 'HttpError';

  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** Runs a step that fails only for what the caller sent. */
export function orBadRequest<T>(step: () => T): T {
  try {
    return step();
  } catch (error) {
    throw new HttpError(400, (error as Error).message);
  }
}

/** The sector that `:sector` names. */
export function sectorOf(hub: Hub, { params }: Call): Sector {
  const sector = hub.sector(params.sector);
  if (!sector) throw new HttpError(404, hub.noSuchSector(params.sector));
  return sector;
}

const MAX_BODY_BYTES = 1 << 16;

export async function readBytes({ request }: Call, maxBytes: number): Promise<Buffer> {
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

/** A short body of JSON, where an empty one is `{}`. */
export async function readBody<T>(call: Call, schema: z.ZodType<T>): Promise<T> {
  const bytes = await readBytes(call, MAX_BODY_BYTES);
  return orBadRequest(() => parseJson(decodeText(bytes, 'body').trimEnd() || '{}', schema, 'body'));
}

/** A channel or a count, from a path or a query. */
export function wholeNumber(name: string, text: string): number {
  if (/^\d{1,10}$/.test(text) && Number(text) <= MAX_CHANNEL) return Number(text);
  throw new HttpError(400, `${name}: expected 0..${MAX_CHANNEL}, got ${quoted(text)}`);
}
