/** Snapshots among the arrays of a NumPy, MATLAB or HDF5 file, with any number of axes. */
import { type BurstTable, type ColumnName, LABEL_NAMES } from '../../samples/burst-table.js';
import type { SampleContent } from '../../samples/sample-file.js';
import type { SampleSource } from '../../samples/sample-source.js';
import { scalingOf } from '../arrays/number-types.js';
import {
  type ArrayReader,
  describeShape,
  elementsOf,
  type Slab,
  type StoredArray,
  stridesOf,
  wholeLength,
} from '../arrays/stored-array.js';
import { openVector, vectorNamed } from '../arrays/variables.js';
import { describeRoles, lengthOf, type RecordReading } from './axes.js';

/** Elements that are read at a time where the shape allows it, and the most in one step of an axis. */
const SLAB_ELEMENTS = 1 << 18;
const MAX_STEP_ELEMENTS = 1 << 22;

/** An axis that counts records. They are flattened in order, with the last one varying fastest. */
interface RecordAxis {
  readonly axis: number;
  readonly length: number;
  /** Records from one index to the next. */
  readonly period: number;
}

function recordAxes({ array: { shape }, roles }: RecordReading): RecordAxis[] {
  const axes = [...roles.keys()].filter((k) => roles[k] === 'record' || roles[k] === 'channel');
  return axes.map((axis, k) => ({
    axis,
    length: shape[axis],
    period: elementsOf(axes.slice(k + 1).map((later) => shape[later])),
  }));
}

const indexOn = ({ length, period }: RecordAxis, record: number): number =>
  Math.floor(record / period) % length;

function recordSource(reading: RecordReading, reader: ArrayReader): SampleSource {
  const { array, roles } = reading;
  const { shape, datatype } = array;
  const axes = recordAxes(reading);
  if (axes.length === 0) throw new Error('--axes: expected an axis of records, got none');
  const antennas = lengthOf(reading, 'antenna');
  const records = axes[0].length * axes[0].period;
  const { zero, scale } = scalingOf(datatype.name);
  // A slab has the whole of every other axis. Cutting it along a later one means reading it again.
  const stepOf = ({ length }: RecordAxis): number => elementsOf(shape) / length;
  const cut =
    axes.find((each) => stepOf(each) <= MAX_STEP_ELEMENTS) ??
    axes.toSorted((a, b) => b.length - a.length)[0];
  const whole = wholeLength(array, cut.axis, reader.elements);

  const slabFrom = (first: number): Slab & { first: number; end: number; strides: number[] } => {
    const count = Math.min(Math.ceil(SLAB_ELEMENTS / stepOf(cut)), whole - first);
    const slab = reader.read(cut.axis, first, count);
    const parts = datatype.complex && !slab.imaginary ? 2 : 1;
    const strides = stridesOf({ ...array, shape: shape.with(cut.axis, count) });
    return { ...slab, first, end: first + count, strides: strides.map((step) => parts * step) };
  };
  let slab: ReturnType<typeof slabFrom> | undefined;
  const [antennaAxis, iqAxis] = [roles.indexOf('antenna'), roles.indexOf('iq')];
  const selected = roles.map((role) => (typeof role === 'number' ? role : 0));
  return {
    antennas,
    length: cut === axes[0] ? whole * cut.period : whole < cut.length ? 0 : records,
    read(start, count) {
      const out = new Float32Array(2 * antennas * count);
      for (let record = start, to = 0; record < start + count; record++) {
        const index = indexOn(cut, record);
        if (!slab || index < slab.first || index >= slab.end) slab = slabFrom(index);
        const { values, imaginary, strides } = slab;
        let from = -slab.first * strides[cut.axis];
        for (let k = 0; k < selected.length; k++) from += selected[k] * strides[k];
        for (const each of axes) from += indexOn(each, record) * strides[each.axis];
        const toImaginary = imaginary ? 0 : iqAxis < 0 ? 1 : strides[iqAxis];
        const antennaStep = antennaAxis < 0 ? 0 : strides[antennaAxis];
        for (let k = 0; k < antennas; k++, from += antennaStep) {
          out[to++] = (values[from] - zero) * scale;
          out[to++] = ((imaginary ?? values)[from + toImaginary] - zero) * scale;
        }
      }
      return out;
    },
  };
}

type Label = (start: number, count: number) => ArrayLike<number>;

const along =
  (axis: RecordAxis, valueOf: (index: number) => number): Label =>
  (start, count) =>
    Float64Array.from({ length: count }, (_, k) => valueOf(indexOn(axis, start + k)));

/** A label has one value, one for each record, or one for each index of an axis of records. */
async function labelOf(variable: StoredArray, axes: readonly RecordAxis[]): Promise<Label> {
  const length = elementsOf(variable.shape);
  const read = await openVector(variable);
  const records = axes[0].length * axes[0].period;
  if (length === 1 || length === records) return read;
  const [axis, another] = axes.filter((each) => each.length === length);
  if (!axis || another) {
    const lengths = describeShape(axes.map((each) => each.length));
    const wanted =
      axes.length > 1 ? `${records} records, or for one axis of ${lengths}` : `${records} records`;
    throw new Error(`${variable.name}: expected a value for each of ${wanted}, got ${length}`);
  }
  const values = read(0, length);
  return along(axis, (index) => values[index]);
}

async function tableOf(
  arrays: readonly StoredArray[],
  reading: RecordReading,
): Promise<BurstTable | undefined> {
  const axes = recordAxes(reading);
  const labels = new Map<ColumnName, Label>();
  for (const name of LABEL_NAMES) {
    const variable = vectorNamed(arrays, name);
    if (variable) labels.set(name, await labelOf(variable, axes));
  }
  const channels = axes.find(({ axis }) => reading.roles[axis] === 'channel');
  if (channels) labels.set('channel', along(channels, Number));
  if (labels.size === 0) return undefined;
  return {
    rows: Infinity,
    read: (start, count) =>
      Object.fromEntries([...labels].map(([name, read]) => [name, read(start, count)])),
  };
}

/** `arrays` are all of the file's, among which the labels are. */
export async function snapshotArray(
  arrays: readonly StoredArray[],
  reading: RecordReading,
  reader: ArrayReader,
): Promise<SampleContent> {
  const source = recordSource(reading, reader);
  return {
    source,
    table: await tableOf(arrays, reading),
    stated: {},
    facts: [['axes', describeRoles(reading)]],
  };
}
