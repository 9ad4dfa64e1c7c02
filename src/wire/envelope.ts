/** What every message carries besides its rows. */
import type { beamd } from '../../generated/wire.js';
import { BatchError } from './batches.js';

export const DEFAULT_SECTOR = 'main';
export const DEFAULT_UPLINK = 'tcp://127.0.0.1:5610';
export const DEFAULT_WEIGHTS = 'tcp://127.0.0.1:5611';

export interface Envelope {
  readonly sector: string;
  readonly sequence: bigint;
  readonly token: bigint;
}

/** An envelope to send. What is absent goes out as empty or 0. */
export interface OutgoingEnvelope {
  readonly sector?: string;
  readonly sequence?: bigint | number;
  readonly token?: bigint | number;
}

/** Bytes that are not the message they should be. */
export class WireError extends Error {
  override readonly name = 'WireError';
}

/** The first frame of a sector's weights. The last slash keeps `a` from matching `ab`. */
export const weightsTopic = (sector: string): string => `weights/${sector}/`;

// protobufjs holds 64-bit integers as two signed halves, and knows no bigint.
type Long = beamd.v1.BurstBatch['token'];
const whole = new BigUint64Array(1);
const halves = new Int32Array(whole.buffer);

export function fromLong({ low, high }: Long): bigint {
  halves[0] = low;
  halves[1] = high;
  return whole[0];
}

export function toLong(value: bigint | number = 0n): Long {
  whole[0] = BigInt(value);
  return { low: halves[0], high: halves[1], unsigned: true } as Long;
}

export const bytesOf = (view: ArrayBufferView): Uint8Array =>
  view instanceof Uint8Array ? view : new Uint8Array(view.buffer, view.byteOffset, view.byteLength);

/** The generated encoders only index and measure a column, so a typed array serves uncopied. */
export const asRepeated = <T = number>(column: ArrayLike<number> | undefined): T[] =>
  (column ?? []) as unknown as T[];

/** Runs a generated decoder, whose own errors speak only of indices and wire types. */
export function decodeAs<T>(name: string, bytes: Uint8Array, decode: () => T): T {
  try {
    return decode();
  } catch (cause) {
    if (cause instanceof BatchError) throw cause;
    const problem = `${bytes.length} bytes that are cut short or are something else`;
    throw new WireError(`expected a ${name}, got ${problem} (${(cause as Error).message})`, {
      cause,
    });
  }
}
