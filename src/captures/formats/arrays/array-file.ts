/** A capture among the arrays of a NumPy or MATLAB file. */
import { type BurstTable, COLUMN_NAMES, type ColumnName } from '../../samples/burst-table.js';
import type { CaptureOptions, Fact } from '../../capture.js';
import type { SampleContent } from '../../samples/sample-file.js';
import { chooseReading, describeAxes } from './axes.js';
import { datatypeName } from './number-types.js';
import { pairedParts } from './paired-parts.js';
import { arraySource, describeShape, elementsOf, type StoredArray } from './stored-array.js';

const SAMPLE_RATE_NAMES = ['sample_rate', 'sample_rate_hz', 'samp_rate', 'fs'];
/** A file that holds less than this share of what its header claims is damaged, not cut short. */
const LEAST_SHARE = 1e-3;

type VectorReader = (start: number, count: number) => ArrayLike<number>;

/** Reads a real scalar or vector. A scalar stands for every row. */
async function openVector(array: StoredArray): Promise<VectorReader> {
  const length = elementsOf(array.shape);
  const reader = await array.open();
  if (reader.elements < length) throw new Error(`the variable ${array.name} is cut short`);
  const axis = array.shape.indexOf(length);
  return (start, count) =>
    (length === 1 ? reader.read(0, 0, 1) : reader.read(axis, start, count)).values;
}

function vectorNamed(arrays: readonly StoredArray[], ...names: string[]): StoredArray | undefined {
  return arrays.find(
    ({ name, shape, datatype }) =>
      names.includes(name.toLowerCase().replace(/^.*\./, '')) &&
      !datatype.complex &&
      elementsOf(shape) > 0 &&
      shape.filter((length) => length > 1).length <= 1,
  );
}

async function scalarNamed(
  arrays: readonly StoredArray[],
  ...names: string[]
): Promise<number | undefined> {
  const array = vectorNamed(arrays, ...names);
  return array && elementsOf(array.shape) === 1 ? (await openVector(array))(0, 1)[0] : undefined;
}

async function tableOf(arrays: readonly StoredArray[]): Promise<BurstTable | undefined> {
  const columns: [ColumnName, VectorReader][] = [];
  let rows = Infinity;
  for (const name of COLUMN_NAMES) {
    const array = vectorNamed(arrays, name);
    if (!array) continue;
    columns.push([name, await openVector(array)]);
    if (elementsOf(array.shape) > 1) rows = Math.min(rows, elementsOf(array.shape));
  }
  if (columns.length === 0) return undefined;
  return {
    rows,
    read: (start, count) =>
      Object.fromEntries(columns.map(([name, read]) => [name, read(start, count)])),
  };
}

export async function arrayFile(
  arrays: readonly StoredArray[],
  options: CaptureOptions,
): Promise<SampleContent> {
  const reading = chooseReading([...arrays, ...pairedParts(arrays)], options);
  const { array, axes } = reading;
  const reader = await array.open();
  const source = arraySource(array, reader, axes);
  const claimed = elementsOf(array.shape);
  const shape = describeShape(array.shape);
  if (reader.elements < claimed) {
    const share = `${reader.elements} of the ${claimed} values that its header claims (${shape})`;
    if (reader.elements < claimed * LEAST_SHARE) throw new Error(`the file holds only ${share}`);
    if (source.length === 0) {
      throw new Error(`the file is cut short at ${share}; in its memory order nothing is whole`);
    }
    options.warn?.(`the file is cut short at ${share}; reading what is whole`);
  }
  const order = array.columnMajor ? 'column-major' : 'row-major';
  const facts: Fact[] = [
    ['array', `${array.name} ${shape}, ${datatypeName(array.datatype)}, ${order}`.trim()],
    ['axes', describeAxes(reading)],
  ];
  const hasBursts = axes.burst !== undefined;
  return {
    source,
    facts,
    table: await tableOf(arrays),
    stated: {
      kind: hasBursts ? 'bursts' : undefined,
      samplesPerBurst: hasBursts ? array.shape[axes.sample] : undefined,
      sampleRateHz: await scalarNamed(arrays, ...SAMPLE_RATE_NAMES),
      tsc: await scalarNamed(arrays, 'tsc'),
      arfcn: await scalarNamed(arrays, 'arfcn'),
    },
  };
}
