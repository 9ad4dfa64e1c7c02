/** A capture among the arrays of a NumPy or MATLAB file. */
import { type BurstTable, COLUMN_NAMES, type ColumnName } from '../../samples/burst-table.js';
import type { CaptureOptions } from '../../capture.js';
import type { SampleContent } from '../../samples/sample-file.js';
import { snapshotArray } from '../snapshots/array.js';
import { chooseRecords } from '../snapshots/axes.js';
import { chooseReading, describeAxes, type Reading } from './axes.js';
import { datatypeName } from './number-types.js';
import { pairedParts } from './paired-parts.js';
import {
  type ArrayReader,
  arraySource,
  describeShape,
  elementsOf,
  type StoredArray,
} from './stored-array.js';
import { openVector, vectorNamed, type VectorReader } from './variables.js';

const SAMPLE_RATE_NAMES = ['sample_rate', 'sample_rate_hz', 'samp_rate', 'fs'];
/** A file that holds less than this share of what its header claims is damaged, not cut short. */
const LEAST_SHARE = 1e-3;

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

async function sampleArray(
  arrays: readonly StoredArray[],
  reading: Reading,
  reader: ArrayReader,
): Promise<SampleContent> {
  const { array, axes } = reading;
  const hasBursts = axes.burst !== undefined;
  return {
    source: arraySource(array, reader, axes),
    facts: [['axes', describeAxes(reading)]],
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

export async function arrayFile(
  arrays: readonly StoredArray[],
  options: CaptureOptions,
): Promise<SampleContent> {
  const choose = options.kind === 'snapshots' ? chooseRecords : chooseReading;
  const reading = choose([...arrays, ...pairedParts(arrays)], options);
  const { array } = reading;
  const reader = await array.open();
  const content = await ('roles' in reading
    ? snapshotArray(arrays, reading, reader)
    : sampleArray(arrays, reading, reader));
  const claimed = elementsOf(array.shape);
  const shape = describeShape(array.shape);
  if (reader.elements < claimed) {
    const share = `${reader.elements} of the ${claimed} values that its header claims (${shape})`;
    if (reader.elements < claimed * LEAST_SHARE) throw new Error(`the file holds only ${share}`);
    if (content.source.length === 0) {
      throw new Error(`the file is cut short at ${share}; in its memory order nothing is whole`);
    }
    options.warn?.(`the file is cut short at ${share}; reading what is whole`);
  }
  const order = array.columnMajor ? 'column-major' : 'row-major';
  const stored = `${array.name} ${shape}, ${datatypeName(array.datatype)}, ${order}`.trim();
  return { ...content, facts: [['array', stored], ...content.facts] };
}
