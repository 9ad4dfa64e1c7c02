/** One message of a GNU Radio ZMQ sink: samples, behind a header if the sink passes tags. */
import { Cursor, MalformedMessage, type Pmt, readPmt } from './pmt.js';

export interface Tag {
  /** The item that it is attached to, counted from the start of the flowgraph. */
  readonly index: number;
  readonly key: Pmt;
  readonly value: Pmt;
}

export interface SinkMessage {
  /** Of the first item. Absent if the sink passes no tags. */
  readonly index?: number;
  readonly tags: readonly Tag[];
  readonly samples: Buffer;
}

export const MAGIC_AND_VERSION = 0x015ff0;
export const HEADER_BYTES = 19;
const MAX_TAGS = 65_536;

function readCount(cursor: Cursor): number {
  const value = Number(cursor.bytes.readBigUInt64LE(cursor.take(8)));
  if (Number.isSafeInteger(value)) return value;
  throw new MalformedMessage(`expected an item index below 2^53, got ${value}`);
}

/** The magic number and the empty upper half of the tag count: samples do not look like that. */
const hasHeader = (bytes: Buffer): boolean =>
  bytes.length >= HEADER_BYTES &&
  bytes.readUIntLE(0, 3) === MAGIC_AND_VERSION &&
  bytes.readUInt32LE(HEADER_BYTES - 4) === 0;

function readMessage(cursor: Cursor): SinkMessage {
  cursor.take(3);
  const index = readCount(cursor);
  const count = readCount(cursor);
  if (count > MAX_TAGS)
    throw new MalformedMessage(`expected at most ${MAX_TAGS} tags, got ${count}`);
  const tags: Tag[] = [];
  while (tags.length < count) {
    tags.push({ index: readCount(cursor), key: readPmt(cursor), value: readPmt(cursor) });
    // The block that made the tag. Where doubles are read as floats, their second half comes here,
    // and begins with no type at all or with the zero byte of `true`.
    if (readPmt(cursor) === true && cursor.sawFloats) {
      throw new MalformedMessage("expected a block's name as the source of a tag, got true");
    }
  }
  tags.sort((a, b) => a.index - b.index);
  return { index, tags, samples: cursor.bytes.subarray(cursor.at) };
}

/** Throws a `MalformedMessage`. Tags come back in the order of their items. */
export function parseSinkMessage(bytes: Buffer): SinkMessage {
  if (!hasHeader(bytes)) return { tags: [], samples: bytes };
  const cursor = new Cursor(bytes);
  try {
    return readMessage(cursor);
  } catch (error) {
    if (!cursor.sawFloats) throw error;
    return readMessage(new Cursor(bytes, true));
  }
}

/** The radio's clock. It stays in two parts, since one double cannot hold a date to a sample. */
export interface RadioTime {
  readonly seconds: number;
  readonly fraction: number;
}

/** The time in a UHD `rx_time` tag, or undefined for any other tag. */
export function radioTimeOf({ key, value }: Tag): RadioTime | undefined {
  if (key !== 'rx_time' || !Array.isArray(value)) return undefined;
  const [seconds, fraction] = (value as Pmt[]).map((part) =>
    typeof part === 'bigint' || typeof part === 'number' ? Number(part) : NaN,
  );
  return Math.abs(seconds) + Math.abs(fraction) < 1e10 ? { seconds, fraction } : undefined;
}
