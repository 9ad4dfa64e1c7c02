/** An array of any shape and memory order in a file, read a slab at a time. */
import type { ByteSource } from '../../bytes/byte-source.js';
import type { Samples, SampleSource } from '../../samples/sample-source.js';
import {
  type Datatype,
  decodeNumbers,
  type Numbers,
  type NumberType,
  sampleBytesOf,
  scalingOf,
  widthOf,
} from './number-types.js';

/** A range of one axis with the whole of the others, in the array's own memory order. */
export interface Slab {
  /** Real and imaginary parts in turn, unless `imaginary` holds the latter. */
  readonly values: Numbers;
  readonly imaginary?: Numbers;
}

export interface ArrayLayout {
  /** As NumPy or MATLAB shows it. */
  readonly shape: readonly number[];
  /** The first axis varies fastest, as in MATLAB and Fortran. */
  readonly columnMajor: boolean;
}

export interface ArrayReader {
  read(axis: number, start: number, count: number): Slab;
  /** Elements that are there, counted in memory order: fewer than the shape's if cut short. */
  readonly elements: number;
}

export interface StoredArray extends ArrayLayout {
  readonly name: string;
  readonly datatype: Datatype;
  open(): Promise<ArrayReader>;
}

/** The index of the axis that has each meaning. */
export interface Axes {
  readonly burst?: number;
  readonly sample: number;
  readonly antenna?: number;
  /** Of length 2, in an array of real numbers. */
  readonly iq?: number;
}

/** Above any capture, and low enough that byte offsets stay exact. */
const MAX_ARRAY_BYTES = 2 ** 44;

/** Where a slab takes more reads than this, a walk fetches this many values at a time. */
const MANY_RUNS = 64;
const AHEAD_VALUES = 1 << 20;

export const elementsOf = (shape: readonly number[]): number => shape.reduce((a, b) => a * b, 1);

export const describeShape = (shape: readonly number[]): string => shape.join(' × ') || 'scalar';

/** Refuses a shape that cannot be meant. */
export function checkShape(shape: readonly number[], elementBytes: number): void {
  const whole = shape.every((length) => Number.isSafeInteger(length) && length >= 0);
  if (whole && elementsOf(shape) * elementBytes <= MAX_ARRAY_BYTES) return;
  throw new Error(`the header claims an array of ${describeShape(shape)}; the limit is 16 TiB`);
}

export function stridesOf({ shape, columnMajor }: ArrayLayout): number[] {
  return shape.map((_, axis) =>
    elementsOf(columnMajor ? shape.slice(0, axis) : shape.slice(axis + 1)),
  );
}

/** Reads slabs of elements that lie one after another, each of `parts` numbers. */
export function slabReader(
  source: ByteSource,
  layout: ArrayLayout,
  type: NumberType,
  parts: number,
): (axis: number, start: number, count: number) => Numbers {
  const strides = stridesOf(layout);
  return (axis, start, count) => {
    const rowBytes = strides[axis] * parts * widthOf(type.name);
    const runs = elementsOf(layout.shape) / (strides[axis] * layout.shape[axis]);
    const runBytes = count * rowBytes;
    const bytes = Buffer.allocUnsafeSlow(runs * runBytes);
    for (let run = 0; run < runs; run++) {
      const target = bytes.subarray(run * runBytes, (run + 1) * runBytes);
      source.readInto(target, (run * layout.shape[axis] + start) * rowBytes);
    }
    return decodeNumbers(bytes, type);
  };
}

/** The reader of an array whose imaginary parts, if any, follow their real ones. */
export function interleavedReader(
  source: ByteSource,
  layout: ArrayLayout,
  datatype: Datatype,
): ArrayReader {
  const read = slabReader(source, layout, datatype, datatype.complex ? 2 : 1);
  return {
    elements: Math.floor(source.size / sampleBytesOf(datatype)),
    read: (axis, start, count) => ({ values: read(axis, start, count) }),
  };
}

/** How much of one axis is whole in an array that may be cut short. */
export function wholeLength(layout: ArrayLayout, axis: number, elements: number): number {
  const missing = elementsOf(layout.shape) - elements;
  if (missing <= 0) return layout.shape[axis];
  return Math.max(0, layout.shape[axis] - Math.ceil(missing / stridesOf(layout)[axis]));
}

type Described = ArrayLayout & { readonly datatype: Datatype };

/** A slab of the given shape as [burst][sample][antenna][I, Q]. */
function gather(slab: Slab, array: Described, axes: Axes): Samples {
  const { values, imaginary } = slab;
  const { name, complex } = array.datatype;
  const strides = stridesOf(array).map((stride) => (complex && !imaginary ? 2 * stride : stride));
  const order = [axes.burst, axes.sample, axes.antenna];
  const [bursts, samples, antennas] = order.map((k) => (k === undefined ? 1 : array.shape[k]));
  const [burstStep, sampleStep, antennaStep] = order.map((k) => (k === undefined ? 0 : strides[k]));
  const toImaginary = imaginary ? 0 : axes.iq === undefined ? 1 : strides[axes.iq];
  const inOrder =
    toImaginary === 1 &&
    (antennas === 1 || antennaStep === 2) &&
    (samples === 1 || sampleStep === 2 * antennas) &&
    (bursts === 1 || burstStep === 2 * antennas * samples);
  if (inOrder && name === 'f32' && values instanceof Float32Array) return values;
  if (inOrder && name === 'i16' && values instanceof Int16Array) return values;

  const length = 2 * bursts * samples * antennas;
  const out = name === 'i16' ? new Int16Array(length) : new Float32Array(length);
  const { zero, scale } = name === 'i16' ? { zero: 0, scale: 1 } : scalingOf(name);
  const quadrature = imaginary ?? values;
  // With the burst as the fastest axis, a few bursts at a time keep both sides in the cache.
  const tile = burstStep < sampleStep ? 16 : 1;
  const burstValues = 2 * samples * antennas;
  for (let first = 0; first < bursts; first += tile) {
    const last = Math.min(bursts, first + tile);
    for (let antenna = 0; antenna < antennas; antenna++) {
      for (let burst = first; burst < last; burst++) {
        let from = burst * burstStep + antenna * antennaStep;
        let to = burst * burstValues + 2 * antenna;
        for (let n = 0; n < samples; n++, from += sampleStep, to += 2 * antennas) {
          out[to] = (values[from] - zero) * scale;
          out[to + 1] = (quadrature[from + toImaginary] - zero) * scale;
        }
      }
    }
  }
  return out;
}

/** The whole part of an array as one series of samples. */
export function arraySource(array: Described, reader: ArrayReader, axes: Axes): SampleSource {
  const { shape } = array;
  const antennas = axes.antenna === undefined ? 1 : shape[axes.antenna];
  const leading = axes.burst ?? axes.sample;
  const rowSamples = axes.burst === undefined ? 1 : shape[axes.sample];
  const wholeRows = wholeLength(array, leading, reader.elements);
  const isScattered = elementsOf(shape) / (stridesOf(array)[leading] * shape[leading]) > MANY_RUNS;
  const aheadRows = isScattered ? Math.ceil(AHEAD_VALUES / (2 * antennas * rowSamples)) : 0;
  /** What the last read fetched beyond its end, which was sample `next`. */
  let rest: Samples = new Float32Array();
  let next = -1;
  return {
    antennas,
    length: wholeRows * rowSamples,
    read(start, count) {
      const values = 2 * antennas * count;
      if (start !== next || rest.length < values) {
        const first = Math.floor(start / rowSamples);
        const needed = Math.ceil((start + count) / rowSamples) - first;
        const times = start === next ? Math.ceil(aheadRows / needed) : 1;
        const rows = Math.max(needed, Math.min(times * needed, wholeRows - first));
        const part = { ...array, shape: shape.with(leading, rows) };
        const skip = 2 * antennas * (start - first * rowSamples);
        rest = gather(reader.read(leading, first, rows), part, axes).subarray(skip);
      }
      const samples = rest.subarray(0, values);
      [rest, next] = [rest.subarray(values), start + count];
      return samples;
    },
  };
}

/** Complex samples with no header: antennas in turn, or one antenna after another. */
export function headerlessSource(
  source: ByteSource,
  datatype: Datatype,
  antennas: number,
  antennaFirst = false,
): SampleSource {
  const length = Math.floor(source.size / (antennas * sampleBytesOf(datatype)));
  const array = { shape: [length, antennas], columnMajor: antennaFirst, datatype };
  return arraySource(array, interleavedReader(source, array, datatype), { sample: 0, antenna: 1 });
}
