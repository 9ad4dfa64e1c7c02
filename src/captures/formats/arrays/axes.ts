/** Works out what the axes of a user's array count. */
import { MAX_ANTENNAS } from '../../../array/geometry.js';
import { firstFew } from '../../../text/words.js';
import { burstShapeOf, RESPONSE_LENGTHS } from '../../samples/burst-shape.js';
import type { CaptureOptions } from '../../capture.js';
import { type Axes, describeShape, elementsOf, type StoredArray } from './stored-array.js';

const AXIS_NAMES = ['burst', 'sample', 'antenna', 'iq'] as const;
const USUAL_ANTENNAS = 8;
/** Shorter than this, a series is some other variable and no stream. */
const MIN_SERIES_SAMPLES = 36;
const MOST_LISTED = 8;

type Described = Pick<StoredArray, 'name' | 'shape' | 'datatype'>;

export interface Reading<T extends Described = StoredArray> {
  readonly array: T;
  readonly axes: Axes;
}

/** Every ordered choice of `length` of the names. */
export function* assignments<T>(names: readonly T[], length: number): Generator<T[]> {
  if (length === 0) yield [];
  for (const name of length > 0 ? names : []) {
    const others = names.filter((other) => other !== name);
    for (const rest of assignments(others, length - 1)) yield [name, ...rest];
  }
}

/** Names go to all axes, or to those longer than 1. Undefined where they cannot be meant. */
function axesNamed({ shape, datatype }: Described, names: readonly string[]): Axes | undefined {
  const named = [...shape.keys()].filter((k) => names.length === shape.length || shape[k] !== 1);
  if (named.length !== names.length) return undefined;
  const axes: Partial<Axes> = Object.fromEntries(names.map((name, k) => [name, named[k]]));
  const paired = datatype.complex ? axes.iq === undefined : shape[axes.iq ?? -1] === 2;
  const few = (shape[axes.antenna ?? -1] ?? 1) <= MAX_ANTENNAS;
  return paired && few && axes.sample !== undefined ? (axes as Axes) : undefined;
}

const antennasOf = ({ array, axes }: Reading<Described>): number =>
  array.shape[axes.antenna ?? -1] ?? 1;

function isPlausible({ array, axes }: Reading<Described>, options: CaptureOptions): boolean {
  const samples = array.shape[axes.sample];
  if (axes.burst === undefined) return samples >= MIN_SERIES_SAMPLES;
  if (options.kind === 'stream') return false;
  if (options.samplesPerBurst !== undefined) return samples === options.samplesPerBurst;
  if (options.kind === 'impulse-response') return true;
  const free = options.firstSymbol !== undefined && samples >= MIN_SERIES_SAMPLES;
  return free || burstShapeOf(samples, options.samplesPerSymbol) !== undefined;
}

/** Keeps the readings that pass each test in turn, where any does. */
export function prefer<T>(all: T[], ...tests: ((reading: T) => boolean)[]): T[] {
  return tests.reduce((kept, test) => (kept.some(test) ? kept.filter(test) : kept), all);
}

function readingsOf<T extends Described>(array: T, options: CaptureOptions): Reading<T>[] {
  if (elementsOf(array.shape) === 0) return [];
  const longAxes = array.shape.filter((length) => length !== 1).length;
  const readings = (options.axes ? [options.axes] : [...assignments(AXIS_NAMES, longAxes)])
    .map((names) => ({ array, axes: axesNamed(array, names) }))
    .filter((reading): reading is Reading<T> => reading.axes !== undefined)
    .filter((reading) => options.axes !== undefined || isPlausible(reading, options))
    .filter((reading) => antennasOf(reading) === (options.antennas ?? antennasOf(reading)));
  const samplesOf = ({ axes }: Reading<T>): number => array.shape[axes.sample];
  return prefer(
    readings,
    (reading) => antennasOf(reading) === USUAL_ANTENNAS,
    (reading) =>
      options.kind === 'impulse-response' && RESPONSE_LENGTHS.includes(samplesOf(reading)),
    (reading) => samplesOf(reading) === 36 * (options.samplesPerSymbol ?? 1),
  );
}

export function describeAxes({ array, axes }: Reading<Described>): string {
  const names = array.shape.map((_, k) => AXIS_NAMES.find((name) => axes[name] === k));
  return names.filter((name) => name !== undefined).join(',');
}

function describeArray({ name, shape, datatype }: Described): string {
  return `${name} (${describeShape(shape)}, ${datatype.complex ? 'complex' : 'real'})`.trim();
}

export const describeArrays = (arrays: readonly Described[]): string =>
  firstFew(arrays.map(describeArray), MOST_LISTED);

function checkAxisNames(names: readonly string[]): void {
  const known = names.every((name) => AXIS_NAMES.some((axis) => axis === name));
  if (known && new Set(names).size === names.length && names.includes('sample')) return;
  throw new Error(
    `--axes: expected sample and any of burst, antenna and iq, each once; got ${names.join(',')}` +
      '. With --kind snapshots, axes can be selected and flattened too',
  );
}

/** The one reading of the array that `--variable` names, or of any. Otherwise the error lists them. */
export function chooseAmong<T extends Described, R extends { readonly array: T }>(
  arrays: readonly T[],
  { variable }: CaptureOptions,
  axesOf: (reading: R) => string,
  readingsOf: (named: T[]) => R[],
): R {
  const named = arrays.filter(({ name }) => name === (variable ?? name) || name === '');
  if (named.length === 0) {
    const wanted = variable ? `a variable "${variable}"` : 'an array of numbers';
    throw new Error(`expected ${wanted}, got ${describeArrays(arrays) || 'none'}`);
  }
  const readings = readingsOf(named);
  if (readings.length === 1) return readings[0];
  const choices = readings.slice(0, 2 * MOST_LISTED).map((reading) => {
    const flag = arrays.length > 1 && reading.array.name ? `--variable ${reading.array.name} ` : '';
    return `\n  ${flag}--axes ${axesOf(reading)}   ${describeArray(reading.array)}`;
  });
  if (choices.length < readings.length)
    choices.push(`\n  and ${readings.length - choices.length} more`);
  throw new Error(`more than one reading fits; choose with one of:${choices.join('')}`);
}

function fittingReadings<T extends Described>(named: T[], options: CaptureOptions): Reading<T>[] {
  // A real table with two columns could be I and Q, but not beside an array that is complex.
  const readings = prefer(
    named.flatMap((array) => readingsOf(array, options)),
    ({ array, axes }) => array.datatype.complex || axes.antenna !== undefined,
    (reading) => antennasOf(reading) > 1,
  );
  if (readings.length > 0) return readings;
  const antennas = options.antennas ?? `at most ${MAX_ANTENNAS}`;
  const kinds =
    '. Impulse responses need --kind impulse-response, and other signals --kind snapshots';
  throw new Error(
    `expected complex samples (or an axis of 2 for I and Q) with an axis of ${antennas} ` +
      `antennas and, for bursts, one of 36 symbols; got ${describeArrays(named)}. ` +
      'Name the axes with --axes, such as --axes burst,sample,antenna, or give --antennas' +
      (options.kind ? '' : kinds),
  );
}

/** The one array of GSM, and meaning of its axes, that fits. */
export function chooseReading<T extends Described>(
  arrays: readonly T[],
  options: CaptureOptions,
): Reading<T> {
  if (options.axes) checkAxisNames(options.axes);
  return chooseAmong<T, Reading<T>>(arrays, options, describeAxes, (named) =>
    fittingReadings(named, options),
  );
}
