/** One message for a GNU Radio ZMQ source that passes tags. message.ts reads the same layout. */
import { HEADER_BYTES, MAGIC_AND_VERSION, type RadioTime } from './message.js';

export interface SourceMessage {
  readonly bytes: Uint8Array;
  /** The part of `bytes` that the caller must fill. */
  readonly samples: Float32Array;
}

/** The key `tx_time`, the value (uint64, double), and `false` for the block that made the tag. */
function txTimeTag(index: number, { seconds, fraction }: RadioTime): Buffer {
  const tag = Buffer.alloc(42);
  let at = tag.writeBigUInt64LE(BigInt(index));
  at += tag.write('\x02\x00\x07tx_time\x0c\x00\x00\x00\x02\x0b', at, 'latin1');
  at = tag.writeBigInt64BE(BigInt(seconds), at);
  at = tag.writeDoubleBE(fraction, tag.writeUInt8(0x04, at));
  tag[at] = 0x01;
  return tag;
}

/** The header starts part of the way into its buffer, so that the samples are aligned. */
const SAMPLES_AT = 64;

/** Room for a message of up to so many floats. */
export const sourceBuffer = (floats: number): ArrayBuffer =>
  new ArrayBuffer(SAMPLES_AT + 4 * floats);

/** `index` counts items. With a `time`, the first of them is to be sent then. */
export function sourceMessage(
  buffer: ArrayBuffer,
  index: number,
  floats: number,
  time?: RadioTime,
): SourceMessage {
  const tag = time ? txTimeTag(index, time) : [];
  const headerBytes = HEADER_BYTES + tag.length;
  const bytes = Buffer.from(buffer, SAMPLES_AT - headerBytes, headerBytes + 4 * floats);
  let at = bytes.writeUIntLE(MAGIC_AND_VERSION, 0, 3);
  at = bytes.writeBigUInt64LE(BigInt(index), at);
  at = bytes.writeBigUInt64LE(time ? 1n : 0n, at);
  bytes.set(tag, at);
  return { bytes, samples: new Float32Array(buffer, SAMPLES_AT, floats) };
}
