/** NumPy's .npy format, versions 1 to 3. */
import { type ByteSource, readBytes, slice } from '../../bytes/byte-source.js';
import { type Datatype, isNumberName, sampleBytesOf } from './number-types.js';
import {
  type ArrayLayout,
  checkShape,
  interleavedReader,
  type StoredArray,
} from './stored-array.js';

export const NPY_MAGIC = Buffer.from('\x93NUMPY', 'latin1');
const MAX_NPY_HEADER_BYTES = 1 << 16;
/** Of the headers written here: fixed, so that the shape can be filled in last. */
const WRITTEN_HEADER_BYTES = 384;

export interface NpyHeader extends ArrayLayout {
  /** As Python wrote it: `'<c8'`, or a list of fields. */
  readonly descr: string;
  readonly dataOffset: number;
}

export function readNpyHeader(source: ByteSource): NpyHeader {
  const lead = readBytes(source, 0, 12);
  if (lead.length < 12 || !lead.subarray(0, 6).equals(NPY_MAGIC)) {
    throw new Error('expected a .npy file, which starts with \\x93NUMPY');
  }
  if (lead[6] < 1 || lead[6] > 3) throw new Error(`expected .npy version 1 to 3, got ${lead[6]}`);
  const [start, length] = lead[6] === 1 ? [10, lead.readUInt16LE(8)] : [12, lead.readUInt32LE(8)];
  if (length > MAX_NPY_HEADER_BYTES || start + length > source.size) {
    throw new Error(`the .npy header claims ${length} bytes: the file is damaged or cut short`);
  }
  const text = readBytes(source, start, length).toString();
  const descr = /['"]descr['"]\s*:\s*('[^']*'|"[^"]*"|\[.*\])/s.exec(text);
  const order = /['"]fortran_order['"]\s*:\s*(True|False)/.exec(text);
  const shape = /['"]shape['"]\s*:\s*\(([\d\s,L]*)\)/.exec(text);
  if (!descr || !order || !shape) {
    throw new Error('expected descr, fortran_order and shape in the .npy header');
  }
  return {
    descr: descr[1].replaceAll('"', "'"),
    columnMajor: order[1] === 'True',
    shape: (shape[1].match(/\d+/g) ?? []).map(Number),
    dataOffset: start + length,
  };
}

/** A NumPy type such as `'<c8'`, or undefined where it is no plain number. */
function scalarType(descr: string): Datatype | undefined {
  const match = /^'([<>|=])([iufc])(\d+)'$/.exec(descr);
  if (!match) return undefined;
  const complex = match[2] === 'c';
  const name = complex ? `f${4 * Number(match[3])}` : `${match[2]}${8 * Number(match[3])}`;
  return isNumberName(name) ? { name, complex, bigEndian: match[1] === '>' } : undefined;
}

/** The fields of a structured type in order, or undefined unless all are plain numbers. */
export function fieldsOf(descr: string): [name: string, type: Datatype][] | undefined {
  const fields = [...descr.matchAll(/\('([^']*)',\s*('[^']*')\)/g)];
  const types = fields.map((field) => scalarType(field[2]));
  const plain = fields.length === descr.split('(').length - 1 && !types.includes(undefined);
  return plain && fields.length > 0 ? fields.map((field, k) => [field[1], types[k]!]) : undefined;
}

/** Two like fields count as I and Q, which is how NumPy holds complex integers. */
function datatypeOf(descr: string): Datatype | undefined {
  const fields = fieldsOf(descr);
  if (fields?.length !== 2) return scalarType(descr);
  const [[first, i], [, q]] = fields;
  const alike = !i.complex && !q.complex && i.name === q.name && i.bigEndian === q.bigEndian;
  return alike && !/^(q|im)/i.test(first) ? { ...i, complex: true } : undefined;
}

/** The array that a header describes, or undefined where it holds no numbers. */
export function npyArray(
  name: string,
  header: NpyHeader,
  openBytes: () => Promise<ByteSource>,
): StoredArray | undefined {
  const datatype = datatypeOf(header.descr);
  if (!datatype) return undefined;
  checkShape(header.shape, sampleBytesOf(datatype));
  const layout = { ...header, shape: header.shape.length > 0 ? header.shape : [1] };
  return {
    name,
    ...layout,
    datatype,
    open: async () =>
      interleavedReader(slice(await openBytes(), header.dataOffset), layout, datatype),
  };
}

export function readNpy(source: ByteSource): StoredArray {
  const header = readNpyHeader(source);
  const array = npyArray('', header, () => Promise.resolve(source));
  if (!array) throw new Error(`expected an array of numbers, got the type ${header.descr}`);
  return array;
}

export function formatNpyHeader(descr: string, shape: readonly number[]): Buffer {
  const lengths = shape.map((length) => `${length},`).join(' ');
  const header = Buffer.alloc(WRITTEN_HEADER_BYTES, ' ');
  header.set([...NPY_MAGIC, 1, 0]);
  header.writeUInt16LE(WRITTEN_HEADER_BYTES - 10, 8);
  header.write(`{'descr': ${descr}, 'fortran_order': False, 'shape': (${lengths}), }`, 10);
  header.write('\n', WRITTEN_HEADER_BYTES - 1);
  return header;
}
