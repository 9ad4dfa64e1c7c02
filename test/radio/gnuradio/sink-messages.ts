/** Writes messages as a GNU Radio ZMQ sink does. test/daemon/inputs/radio.test.ts runs the real one. */

function field(type: number, size: number, write: (bytes: Buffer) => void) {
  const body = Buffer.alloc(size);
  write(body);
  return Buffer.concat([Buffer.of(type), body]);
}

export const pmt = {
  nil: Buffer.of(0x06),
  boolean: (value: boolean) => Buffer.of(value ? 0x00 : 0x01),
  symbol: (text: string) =>
    Buffer.concat([
      field(0x02, 2, (bytes) => bytes.writeUInt16BE(Buffer.byteLength(text))),
      Buffer.from(text),
    ]),
  int32: (value: number) => field(0x03, 4, (bytes) => bytes.writeInt32BE(value)),
  double: (value: number) => field(0x04, 8, (bytes) => bytes.writeDoubleBE(value)),
  uint64: (value: bigint) => field(0x0b, 8, (bytes) => bytes.writeBigUInt64BE(value)),
  tuple: (items: Buffer[]) =>
    Buffer.concat([field(0x0c, 4, (bytes) => bytes.writeUInt32BE(items.length)), ...items]),
};

export interface WrittenTag {
  index: number;
  key: string;
  value: Buffer;
}

export function rxTime(index: number, seconds: number, wholeSeconds = 0): WrittenTag {
  const whole = BigInt(wholeSeconds + Math.floor(seconds));
  return { index, key: 'rx_time', value: pmt.tuple([pmt.uint64(whole), pmt.double(seconds % 1)]) };
}

function count(value: number) {
  const bytes = Buffer.alloc(8);
  bytes.writeBigUInt64LE(BigInt(value));
  return bytes;
}

export const bytesOf = (view: ArrayBufferView) =>
  Buffer.from(view.buffer, view.byteOffset, view.byteLength);

export function tagged(index: number, samples: ArrayBufferView, tags: WrittenTag[] = []) {
  return Buffer.concat([
    Buffer.of(0xf0, 0x5f, 1),
    count(index),
    count(tags.length),
    ...tags.flatMap((tag) => [count(tag.index), pmt.symbol(tag.key), tag.value, pmt.nil]),
    bytesOf(samples),
  ]);
}
