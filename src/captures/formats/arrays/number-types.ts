/** The ways in which a file may store one number. */

const ARRAYS = {
  i8: Int8Array,
  u8: Uint8Array,
  i16: Int16Array,
  u16: Uint16Array,
  i32: Int32Array,
  u32: Uint32Array,
  i64: BigInt64Array,
  u64: BigUint64Array,
  f32: Float32Array,
  f64: Float64Array,
};

export type NumberName = keyof typeof ARRAYS;
export type Numbers = ArrayLike<number> & ArrayBufferView;

export interface NumberType {
  readonly name: NumberName;
  readonly bigEndian: boolean;
}

export const isNumberName = (name: string): name is NumberName => Object.hasOwn(ARRAYS, name);

export const widthOf = (name: NumberName): number => ARRAYS[name].BYTES_PER_ELEMENT;

/** A sample is (stored − zero) · scale, so that an integer's full scale becomes 1. */
export function scalingOf(name: NumberName): { zero: number; scale: number } {
  // No converter has 64 bits: such integers are counts that NumPy widened by default.
  if (name[0] === 'f' || widthOf(name) === 8) return { zero: 0, scale: 1 };
  const half = 2 ** (8 * widthOf(name) - 1);
  return { zero: name[0] === 'u' ? half : 0, scale: 1 / half };
}

/** Aligned bytes as numbers. It swaps them in place where they are big-endian. */
export function decodeNumbers(bytes: Buffer, { name, bigEndian }: NumberType): Numbers {
  const width = widthOf(name);
  if (bigEndian && width === 2) bytes.swap16();
  if (bigEndian && width === 4) bytes.swap32();
  if (bigEndian && width === 8) bytes.swap64();
  const buffer = bytes.buffer as ArrayBuffer;
  const numbers = new ARRAYS[name](buffer, bytes.byteOffset, bytes.length / width);
  const wide = numbers instanceof BigInt64Array || numbers instanceof BigUint64Array;
  return wide ? Float64Array.from(numbers as ArrayLike<bigint>, Number) : numbers;
}

export interface Datatype extends NumberType {
  readonly complex: boolean;
}

/** A SigMF datatype such as `cf32_le`, or undefined. */
export function parseDatatype(text: string): Datatype | undefined {
  const match = /^([rc])(?:(f32|f64|i32|i16|u32|u16)_([lb]e)|(i8|u8)(?:_[lb]e)?)$/.exec(text);
  if (!match) return undefined;
  const name = (match[2] ?? match[4]) as NumberName;
  return { complex: match[1] === 'c', name, bigEndian: match[3] === 'be' };
}

export function datatypeName({ complex, name, bigEndian }: Datatype): string {
  const order = widthOf(name) === 1 ? '' : bigEndian ? '_be' : '_le';
  return `${complex ? 'c' : 'r'}${name}${order}`;
}

export const sampleBytesOf = ({ complex, name }: Datatype): number =>
  widthOf(name) * (complex ? 2 : 1);
