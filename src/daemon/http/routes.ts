/** What an HTTP route is, and what its handler may use. */
import { MAX_CHANNEL } from '../../wire/batches.js';
import { quoted } from '../../text/decode.js';
import type { Hub } from '../hub.js';
import type { Sector } from '../sector.js';

export interface Call {
  /** The decoded value of each `:name` in the route's path. */
  readonly params: Readonly<Record<string, string>>;
  readonly query: URLSearchParams;
  readonly body: Uint8Array;
}

export interface Route {
  /** Any but GET counts as changing state, and so is guarded by token and origin. */
  readonly method: 'GET' | 'PUT' | 'POST' | 'DELETE';
  /** Such as `/api/v1/sectors/:sector`. */
  readonly path: string;
  /** Without it the body is left unread. */
  readonly maxBodyBytes?: number;
  /** Runs on the main thread. Gives, or promises, a value to send as JSON. */
  handle(call: Call): object | Promise<object>;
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
export function sectorOf(hub: Hub, { params }: Pick<Call, 'params'>): Sector {
  const sector = hub.sector(params.sector);
  if (!sector) throw new HttpError(404, hub.noSuchSector(params.sector));
  return sector;
}

/** A channel or a count, from a path or a query. */
export function wholeNumber(name: string, text: string): number {
  if (/^\d{1,10}$/.test(text) && Number(text) <= MAX_CHANNEL) return Number(text);
  throw new HttpError(400, `${name}: expected 0..${MAX_CHANNEL}, got ${quoted(text)}`);
}
