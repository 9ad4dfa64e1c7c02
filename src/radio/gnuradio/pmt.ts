/** Reads GNU Radio's serialized polymorphic types: one type byte, then big-endian fields. */

/** A pair, a dictionary cell, a vector and a tuple are all lists; a uniform vector is its bytes. */
export type Pmt = boolean | null | string | number | bigint | Uint8Array | readonly Pmt[];

export class MalformedMessage extends Error {
  override readonly name = 'MalformedMessage';
}

/** Of u8, s8, u16, s16, u32, s32, u64, s64, f32, f64, c32 and c64. */
const UNIFORM_ITEM_BYTES = [1, 1, 2, 2, 4, 4, 8, 8, 4, 8, 8, 16];
/** A dictionary nests one level for each of its entries. */
const MAX_DEPTH = 1000;
const FLOAT_VECTORS = [8, 10];

/** A place in a message that only moves forward, and never past its end. */
export class Cursor {
  at = 0;
  /** Whether it has passed a vector of f32 or c32, whose size depends on `floatsAreDoubles`. */
  sawFloats = false;

  constructor(
    readonly bytes: Buffer,
    /** As GNU Radio 3.8 and earlier write such vectors. Nothing in the bytes says so. */
    readonly floatsAreDoubles = false,
  ) {}

  /** Passes over `size` bytes and returns where they begin. */
  take(size: number): number {
    if (size > this.bytes.length - this.at) {
      throw new MalformedMessage(
        `expected ${size} more bytes of tags at byte ${this.at}, got ${this.bytes.length - this.at}`,
      );
    }
    return (this.at += size) - size;
  }
}

export function readPmt(cursor: Cursor, depth = 0): Pmt {
  if (depth > MAX_DEPTH) throw new MalformedMessage(`a tag nests deeper than ${MAX_DEPTH} levels`);
  const { bytes } = cursor;
  const list = (count: number): Pmt[] => {
    const items: Pmt[] = [];
    while (items.length < count) items.push(readPmt(cursor, depth + 1));
    return items;
  };
  const type = bytes[cursor.take(1)];
  switch (type) {
    case 0x00:
      return true;
    case 0x01:
      return false;
    case 0x02:
      return bytes.toString('utf8', cursor.take(bytes.readUInt16BE(cursor.take(2))), cursor.at);
    case 0x03:
      return bytes.readInt32BE(cursor.take(4));
    case 0x04:
      return bytes.readDoubleBE(cursor.take(8));
    case 0x05:
      return [bytes.readDoubleBE(cursor.take(8)), bytes.readDoubleBE(cursor.take(8))];
    case 0x06:
      return null;
    case 0x07:
    case 0x09:
      return list(2);
    case 0x08:
    case 0x0c:
      return list(bytes.readUInt32BE(cursor.take(4)));
    case 0x0a: {
      const subtype = bytes[cursor.take(1)] & 0x7f;
      const itemBytes = UNIFORM_ITEM_BYTES.at(subtype);
      if (!itemBytes) throw new MalformedMessage(`a tag holds a vector of unknown kind ${subtype}`);
      const count = bytes.readUInt32BE(cursor.take(4));
      cursor.take(bytes[cursor.take(1)]);
      const isFloat = FLOAT_VECTORS.includes(subtype);
      cursor.sawFloats ||= isFloat;
      const widening = isFloat && cursor.floatsAreDoubles ? 2 : 1;
      return bytes.subarray(cursor.take(count * itemBytes * widening), cursor.at);
    }
    case 0x0b:
      return bytes.readBigUInt64BE(cursor.take(8));
    case 0x0d:
      return bytes.readBigInt64BE(cursor.take(8));
    default:
      throw new MalformedMessage(`a tag holds a value of unknown type ${type}`);
  }
}
