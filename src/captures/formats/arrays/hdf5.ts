/** MATLAB's version 7.3 files, which are HDF5, and plain HDF5 files. */
import { resolve } from 'node:path';
import h5wasm, { type Dataset, type Group, type Metadata } from 'h5wasm/node';
import { quoted } from '../../../text/decode.js';
import { bytesSource, type OpenFiles } from '../../bytes/byte-source.js';
import { type Datatype, isNumberName, sampleBytesOf } from './number-types.js';
import {
  type ArrayReader,
  checkShape,
  elementsOf,
  interleavedReader,
  type StoredArray,
} from './stored-array.js';

type Library = Awaited<typeof h5wasm.ready>;

const [INTEGER, FLOAT] = [0, 1];
/** HDF5's own filters, gzip among them, have the numbers below this. Others are plugins. */
const FIRST_PLUGIN_FILTER = 256;
const MAX_GROUP_DEPTH = 4;
/** The most that is read ahead so that a compressed chunk is unpacked only once. */
const MAX_READ_AHEAD_BYTES = 10 << 20;

/** Such as r and i, Real and Imag, or i and q. */
const isInPhase = (first: string, second: string): boolean =>
  /^r/i.test(first) || (/^i/i.test(first) && /^q/i.test(second));

function datatypeOf(metadata: Metadata): Datatype | undefined {
  const members = metadata.compound_type?.members;
  if (members) {
    const [real, imaginary] = members.map(datatypeOf);
    const paired =
      members.length === 2 &&
      isInPhase(members[0].name, members[1].name) &&
      members[0].offset === 0;
    const alike = real && !real.complex && real.name === imaginary?.name;
    return paired && alike && metadata.size === 2 * members[0].size
      ? { ...real, complex: true }
      : undefined;
  }
  if (metadata.type !== INTEGER && metadata.type !== FLOAT) return undefined;
  const name = `${metadata.type === FLOAT ? 'f' : metadata.signed ? 'i' : 'u'}${8 * metadata.size}`;
  return isNumberName(name)
    ? { name, complex: false, bigEndian: !metadata.littleEndian }
    : undefined;
}

/** The bytes, in `spare` if they fit. `Dataset.slice` would make a JavaScript array of each complex number. */
function readRange(
  library: Library,
  dataset: Dataset,
  axis: number,
  start: number,
  count: number,
  spare: Uint8Array,
): Uint8Array {
  const { shape, size } = dataset.metadata;
  // A scalar has no axis to select along.
  const lengths = shape!.map((length, k) => (k === axis ? count : length));
  const bytes = size * elementsOf(lengths);
  const pointer = library._malloc(bytes);
  if (pointer === 0) throw new Error(`${dataset.path}: no memory for ${bytes} bytes`);
  try {
    const offsets = lengths.map((_, k) => BigInt(k === axis ? start : 0));
    const [counts, steps] = [lengths.map(BigInt), lengths.map(() => 1n)];
    const { file_id, path } = dataset;
    if (lengths.length === 0)
      library.get_dataset_data(file_id, path, null, null, null, BigInt(pointer));
    else library.get_dataset_data(file_id, path, counts, offsets, steps, BigInt(pointer));
    const copy = spare.length >= bytes ? spare : new Uint8Array(bytes);
    copy.set(library.HEAPU8.subarray(pointer, pointer + bytes));
    return copy;
  } catch (cause) {
    throw new Error(`${dataset.path}: the HDF5 data is damaged`, { cause });
  } finally {
    library._free(pointer);
  }
}

function datasetReader(
  library: Library,
  dataset: Dataset,
  array: Omit<StoredArray, 'open'>,
): ArrayReader {
  const plugin = dataset.filters.find(({ id }) => id >= FIRST_PLUGIN_FILTER);
  if (plugin) {
    throw new Error(
      `${array.name} is compressed with ${quoted(plugin.name)} (HDF5 filter ${plugin.id}), which beamd does not ` +
        "read; save it with gzip, as h5py does with compression='gzip'",
    );
  }
  const { shape, columnMajor } = array;
  // The library hands over little-endian numbers, however they are stored.
  const datatype = { ...array.datatype, bigEndian: false };
  const { chunks } = dataset.metadata;
  let buffer: Uint8Array = new Uint8Array();
  let held: { axis: number; start: number; end: number; reader: ArrayReader } | undefined;
  return {
    elements: elementsOf(shape),
    read(axis, start, count) {
      if (held?.axis !== axis || start < held.start || start + count > held.end) {
        const stored = columnMajor ? shape.length - 1 - axis : axis;
        const rowBytes = (sampleBytesOf(datatype) * elementsOf(shape)) / shape[axis];
        const chunk = chunks?.[stored] ?? 1;
        const toChunkEnd = Math.ceil((start + count) / chunk) * chunk - start - count;
        const ahead = Math.min(toChunkEnd, Math.floor(MAX_READ_AHEAD_BYTES / rowBytes));
        const rows = Math.min(shape[axis] - start, count + ahead);
        buffer = readRange(library, dataset, stored, start, rows, buffer);
        const bytes = bytesSource(buffer);
        const layout = { shape: shape.with(axis, rows), columnMajor };
        held = {
          axis,
          start,
          end: start + rows,
          reader: interleavedReader(bytes, layout, datatype),
        };
      }
      return held.reader.read(axis, start - held.start, count);
    },
  };
}

function* datasetsIn(group: Group, depth: number): Generator<Dataset> {
  // MATLAB keeps the contents of cell arrays and objects under #refs# and #subsystem#.
  for (const key of group.keys().filter((name) => !name.startsWith('#'))) {
    const entry = group.get(key);
    if (entry instanceof h5wasm.Dataset) yield entry;
    if (entry instanceof h5wasm.Group && depth > 0) yield* datasetsIn(entry, depth - 1);
  }
}

function arrayOf(library: Library, dataset: Dataset, isMatlab: boolean): StoredArray[] {
  const { metadata, attrs } = dataset;
  const datatype = datatypeOf(metadata);
  const matlabClass = attrs.MATLAB_class?.value;
  const noNumbers = matlabClass === 'char' || matlabClass === 'logical' || 'MATLAB_empty' in attrs;
  if (!datatype || !metadata.shape || noNumbers) return [];
  const shape = metadata.shape.length > 0 ? metadata.shape : [1];
  checkShape(shape, metadata.size);
  const array = {
    name: dataset.path.slice(1).replaceAll('/', '.'),
    shape: isMatlab ? shape.toReversed() : shape,
    columnMajor: isMatlab,
    datatype,
  };
  return [{ ...array, open: () => Promise.resolve(datasetReader(library, dataset, array)) }];
}

export async function hdf5Arrays(
  path: string,
  isMatlab: boolean,
  files: OpenFiles,
): Promise<StoredArray[]> {
  const library = await h5wasm.ready;
  library.activate_throwing_error_handler();
  let datasets: Dataset[];
  try {
    const file = new h5wasm.File(resolve(path), 'r');
    files.onClose(() => file.close());
    datasets = [...datasetsIn(file, MAX_GROUP_DEPTH)];
  } catch (cause) {
    throw new Error('the HDF5 file is damaged or cut short, and opens only when whole', { cause });
  }
  return datasets.flatMap((dataset) => arrayOf(library, dataset, isMatlab));
}
