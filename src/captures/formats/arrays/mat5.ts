/** MATLAB's level 5 files (`save -v6` and `-v7`), after MathWorks' "MAT-File Format". */
import { createInflate, inflateSync } from 'node:zlib';
import {
  type ByteSource,
  bytesSource,
  HEAD_BYTES,
  LENIENT_END,
  type OpenFiles,
  readBytes,
  slice,
} from '../../bytes/byte-source.js';
import type { CaptureOptions } from '../../capture.js';
import { decodeNumbers, type NumberName, widthOf } from './number-types.js';
import {
  type ArrayLayout,
  type ArrayReader,
  checkShape,
  elementsOf,
  slabReader,
  type StoredArray,
} from './stored-array.js';

export const MAT_HEADER_BYTES = 128;
const [MATRIX, COMPRESSED] = [14, 15];
const STRUCT_CLASS = 2;
const [LOGICAL_FLAG, COMPLEX_FLAG] = [0x200, 0x800];
const MAX_VARIABLES = 10_000;
const MAX_STRUCT_DEPTH = 4;

const byCode = (first: number, names: string): Map<number, NumberName> =>
  new Map(names.split(' ').map((name, k) => [first + k, name as NumberName]));

/** What a variable is. MATLAB may store its values in any smaller type that holds them. */
const CLASSES = byCode(6, 'f64 f32 i8 u8 i16 u16 i32 u32 i64 u64');
const STORAGE_TYPES = new Map([
  ...byCode(1, 'i8 u8 i16 u16 i32 u32 f32'),
  ...byCode(9, 'f64'),
  ...byCode(12, 'i64 u64'),
]);

interface Element {
  readonly type: number;
  /** As claimed. `data` is shorter in a file that is cut short. */
  readonly size: number;
  readonly data: ByteSource;
}

interface Matrix extends ArrayLayout {
  readonly name: string;
  readonly flags: number;
  /** The real and imaginary parts, or a struct's field names and fields. */
  readonly parts: Element[];
}

function words(source: ByteSource, offset: number, count: number, bigEndian: boolean): number[] {
  const length = Math.min(count, Math.floor((source.size - offset) / 4));
  const bytes = readBytes(source, offset, 4 * length);
  return Array.from(decodeNumbers(bytes, { name: 'u32', bigEndian }));
}

function elementsIn(source: ByteSource, bigEndian: boolean, most = MAX_VARIABLES): Element[] {
  const elements: Element[] = [];
  for (let at = 0; at + 8 <= source.size && elements.length < most;) {
    const [first, second] = words(source, at, 2, bigEndian);
    // Up to four bytes of data share eight with their tag.
    const small = first >>> 16 !== 0;
    const [type, size] = small ? [first & 0xffff, first >>> 16] : [first, second];
    elements.push({ type, size, data: slice(source, at + (small ? 4 : 8), size) });
    at += small ? 8 : 8 + (type === COMPRESSED ? size : 8 * Math.ceil(size / 8));
  }
  return elements;
}

function matrixOf(element: Element | undefined, bigEndian: boolean): Matrix | undefined {
  if (element?.type !== MATRIX) return undefined;
  const [flags, dimensions, name, ...parts] = elementsIn(element.data, bigEndian);
  if (!name) return undefined;
  return {
    name: readBytes(name.data, 0, 256).toString(),
    flags: words(flags.data, 0, 1, bigEndian).at(0) ?? 0,
    shape: words(dimensions.data, 0, 32, bigEndian),
    columnMajor: true,
    parts,
  };
}

function matrixReader(matrix: Matrix, bigEndian: boolean): ArrayReader {
  const needed = matrix.flags & COMPLEX_FLAG ? 2 : 1;
  const parts = matrix.parts.slice(0, needed).map(({ type, size, data }) => {
    const name = STORAGE_TYPES.get(type);
    if (!name || size !== elementsOf(matrix.shape) * widthOf(name)) {
      const expected = `${elementsOf(matrix.shape)} numbers, as its header claims`;
      throw new Error(`${matrix.name}: expected ${expected}, got ${size} bytes of type ${type}`);
    }
    const elements = Math.floor(data.size / widthOf(name));
    return { elements, read: slabReader(data, matrix, { name, bigEndian }, 1) };
  });
  return {
    elements: parts.length < needed ? 0 : Math.min(...parts.map((part) => part.elements)),
    read: (...range) => ({ values: parts[0].read(...range), imaginary: parts[1]?.read(...range) }),
  };
}

/** `head` is enough of the matrix to describe it, and `load` gives all of it. */
async function arraysOf(
  names: readonly string[],
  head: Matrix | undefined,
  load: () => Promise<Matrix>,
  bigEndian: boolean,
): Promise<StoredArray[]> {
  if (!head) return [];
  const { shape, flags } = head;
  const type = CLASSES.get(flags & 0xff);
  if (type && !(flags & LOGICAL_FLAG)) {
    checkShape(shape, widthOf(type));
    const datatype = { name: type, bigEndian, complex: (flags & COMPLEX_FLAG) !== 0 };
    const open = async (): Promise<ArrayReader> => matrixReader(await load(), bigEndian);
    return [{ name: names.join('.'), shape, columnMajor: true, datatype, open }];
  }
  const isStruct = (flags & 0xff) === STRUCT_CLASS && elementsOf(shape) === 1;
  if (!isStruct || names.length > MAX_STRUCT_DEPTH) return [];
  const [nameLength, fieldNames, ...fields] = (await load()).parts;
  const arrays: StoredArray[] = [];
  for (const [index, field] of fields.entries()) {
    const width = Math.min(words(nameLength.data, 0, 1, bigEndian).at(0) ?? 0, 256);
    const padded = readBytes(fieldNames.data, index * width, width).toString();
    const matrix = matrixOf(field, bigEndian);
    const path = [...names, padded.split('\0')[0]];
    arrays.push(...(await arraysOf(path, matrix, () => Promise.resolve(matrix!), bigEndian)));
  }
  return arrays;
}

function unpackedHead({ data }: Element): ByteSource {
  try {
    return bytesSource(inflateSync(readBytes(data, 0, HEAD_BYTES), LENIENT_END));
  } catch (cause) {
    throw new Error(`a compressed variable is damaged: ${(cause as Error).message}`, { cause });
  }
}

/** The numeric variables, and the numeric fields of structs as NAME.FIELD. */
export async function mat5Arrays(
  source: ByteSource,
  files: OpenFiles,
  { warn }: CaptureOptions,
): Promise<StoredArray[]> {
  const bigEndian = readBytes(source, MAT_HEADER_BYTES - 2, 2).toString() === 'MI';
  const arrays: StoredArray[] = [];
  for (const element of elementsIn(slice(source, MAT_HEADER_BYTES), bigEndian)) {
    if (element.data.size < element.size) warn?.('the last variable is cut short');
    const packed = element.type === COMPRESSED;
    const firstOf = (bytes: ByteSource): Element | undefined => elementsIn(bytes, bigEndian, 1)[0];
    const start = packed ? firstOf(unpackedHead(element)) : element;
    const head = matrixOf(start, bigEndian);
    // The nameless last variable is the inside of MATLAB's objects.
    if (!head?.name) continue;
    const load = async (): Promise<Matrix> => {
      if (!packed) return head;
      const whole = await files.unpack(element.data, createInflate(LENIENT_END), 16 + start!.size);
      return matrixOf(firstOf(whole), bigEndian)!;
    };
    arrays.push(...(await arraysOf([head.name], head, load, bigEndian)));
  }
  return arrays;
}
