/** Snapshots in CSV: a row for each record, and one or two columns for each antenna. */
import type { Complex } from '../../../array/calibration.js';
import { toRadians } from '../../../array/geometry.js';
import { type CsvRow, type CsvTable, findColumn } from '../../../text/csv.js';
import { decodeText, quoted } from '../../../text/decode.js';
import { bufferOf, bytesSource, type ByteSource, readBytes } from '../../bytes/byte-source.js';
import type { CaptureOptions } from '../../capture.js';
import type { ColumnName } from '../../samples/burst-table.js';
import { interleavedReader, type StoredArray } from '../arrays/stored-array.js';
import { complexAt, isComplex, isMissing, readMeasurements, realAt } from './csv-table.js';

/** A table is held in memory. */
const MAX_CSV_MB = 100;

const PLAIN_LABELS = [
  'channel',
  'frame_number',
  'timeslot',
  'true_azimuth_deg',
  'arfcn',
  'downlink_arfcn',
] as const;
const HERTZ = { hz: 1, khz: 1e3, mhz: 1e6, ghz: 1e9, '': 1 };

/** Each label, the names of its column, and what that column is multiplied by. */
const LABELS: (readonly [ColumnName, string[], number])[] = [
  ...PLAIN_LABELS.map((name) => [name, [name], 1] satisfies [ColumnName, string[], number]),
  ...Object.entries(HERTZ).flatMap(([unit, factor]): typeof LABELS => [
    ['frequency_hz', [`frequency_${unit}`, `freq_${unit}`], factor],
    ['downlink_frequency_hz', [`downlink_frequency_${unit}`], factor],
  ]),
];

/** The words of a column's name that say which part of a value it holds, and in what unit. */
const PARTS = {
  re: /^(re|real|i)$/,
  im: /^(im|imag|imaginary|q)$/,
  magnitude: /^(mag|magnitude|abs|amp|amplitude|gain)$/,
  phase: /^(phase|angle|arg)$/,
};
const UNIT = /^(db\w*|deg\w*|°|rad\w*|lin\w*)$/;
type Part = keyof typeof PARTS;

interface PartColumn {
  readonly column: number;
  readonly unit?: string;
}

type Antenna = (row: CsvRow) => Complex;
type Warn = CaptureOptions['warn'];

const byNumber = new Intl.Collator('en', { numeric: true }).compare;

/** In the order of the numbers in their names, or as they stand if one has none. */
function inOrder<T>(named: [name: string, item: T][]): T[] {
  const numbered = named.every(([name]) => /\d/.test(name));
  return (numbered ? named.toSorted(([a], [b]) => byNumber(a, b)) : named).map(([, item]) => item);
}

function complexColumns(table: CsvTable & { named: boolean }, columns: number[]): Antenna[] {
  const { header, rows } = table;
  const complex = columns.filter((column) => rows.some(({ cells }) => isComplex(cells[column])));
  // A reference element may be all ones, and a dead one empty. Dropping it would move the others.
  const stemOf = (column: number): string => header[column].replace(/\d+/g, '0');
  const alike = columns.filter((column) => complex.some((k) => stemOf(k) === stemOf(column)));
  const odd = alike.find(
    (k) => !complex.includes(k) && rows.some(({ cells }) => !isMissing(cells[k])),
  );
  if (odd !== undefined && !table.named) {
    throw new Error(`column ${odd + 1} is real among complex ones; name the columns in a header`);
  }
  return inOrder(alike.map((k) => [header[k], (row) => complexAt(table, row, k)]));
}

function cartesian(table: CsvTable, re: number, im: number): Antenna {
  return (row) => [realAt(table, row, re), realAt(table, row, im)];
}

function polar(table: CsvTable, size: PartColumn, phase: PartColumn, inRadians: boolean): Antenna {
  const inDb = size.unit?.startsWith('db');
  return (row) => {
    const value = realAt(table, row, size.column, inDb ? undefined : 0);
    const magnitude = inDb ? 10 ** (value / 20) : value;
    const angle = realAt(table, row, phase.column);
    const radians = inRadians ? angle : toRadians(angle);
    return [magnitude * Math.cos(radians), magnitude * Math.sin(radians)];
  };
}

/** Columns such as `re0` and `im0`, or `ant1_mag_db` and `ant1_phase_deg`. */
function pairedColumns(table: CsvTable, columns: number[], warn: Warn): Antenna[] {
  const groups = new Map<string, Partial<Record<Part, PartColumn>>>();
  for (const column of columns) {
    const spaced = table.header[column].replace(/([a-z])([A-Z][a-z])/g, '$1 $2').toLowerCase();
    const words: string[] = spaced.match(/\p{L}+|\d+|°/gu) ?? [];
    const part = (Object.keys(PARTS) as Part[]).find((p) => words.some((w) => PARTS[p].test(w)));
    if (!part) continue;
    const name = words.filter((word) => !PARTS[part].test(word) && !UNIT.test(word)).join(' ');
    if (groups.get(name)?.[part]) {
      throw new Error(`expected one column ${quoted(table.header[column])}, got a second`);
    }
    const unit = words.find((word) => UNIT.test(word));
    groups.set(name, { ...groups.get(name), [part]: { column, unit } });
  }
  // Without a number, a name such as `angle` or `gain` is some other measurement.
  const numbered = [...groups].filter(([name]) => /\d/.test(name));
  const found = numbered.length > 0 ? numbered : [...groups];
  const bare = found.flatMap(([, { re, phase }]) =>
    phase && !re && !phase.unit ? phase.column : [],
  );
  const isSmall = bare.every((k) =>
    table.rows.every((row) => !(Math.abs(realAt(table, row, k)) > 6.3)),
  );
  if (bare.length > 0 && isSmall) {
    warn?.('the phases are taken as radians; end their names in _rad or _deg to say which');
  }
  const antennas = found.map(([name, parts]): [string, Antenna] => {
    const { re, im, magnitude, phase } = parts;
    if (re && im) return [name, cartesian(table, re.column, im.column)];
    const inRadians = phase?.unit?.startsWith('rad') ?? isSmall;
    if (magnitude && phase) return [name, polar(table, magnitude, phase, inRadians)];
    const lone = quoted(table.header[Object.values(parts)[0].column]);
    throw new Error(`expected re and im, or magnitude and phase; ${lone} has no partner`);
  });
  return inOrder(antennas);
}

function antennasIn(
  table: CsvTable & { named: boolean },
  columns: number[],
  warn: Warn,
): Antenna[] {
  const complex = complexColumns(table, columns);
  if (complex.length > 0) return complex;
  const paired = pairedColumns(table, columns, warn);
  if (paired.length > 0) return paired;
  const bare = columns.filter((k) => /^(column )?\d+$/.test(table.header[k]));
  if (bare.length === 0 || bare.length % 2 !== 0) {
    throw new Error(
      'expected complex cells, or two columns for each antenna such as re0 and im0, or ' +
        `mag0_db and phase0_deg; got ${quoted(table.header.join(', '))}`,
    );
  }
  warn?.('the columns have no names, so they are taken as re and im of each antenna in turn');
  return bare.flatMap((k, place) => (place % 2 ? [] : cartesian(table, k, bare[place + 1])));
}

function heldArray(name: string, shape: number[], values: Float64Array): StoredArray {
  const datatype = { name: 'f64', bigEndian: false, complex: shape.length > 1 } as const;
  const layout = { shape, columnMajor: false };
  const reader = interleavedReader(bytesSource(bufferOf(values)), layout, datatype);
  return { ...layout, name, datatype, open: () => Promise.resolve(reader) };
}

/** The values and each label, as the variables that a file of arrays would hold. */
export function csvArrays(
  path: string,
  source: ByteSource,
  { warn }: CaptureOptions,
): StoredArray[] {
  if (source.size > 1e6 * MAX_CSV_MB) {
    throw new Error(`expected at most ${MAX_CSV_MB} MB of CSV; save more as .npy, .npz or .mat`);
  }
  const table = readMeasurements(decodeText(readBytes(source, 0, source.size), path), path);
  const { rows, header } = table;
  if (findColumn(table, ['antenna', 'element']) !== undefined) {
    throw new Error('expected the antennas side by side in a row, got a column that numbers them');
  }
  const labels = LABELS.flatMap(([name, names, factor]) => {
    const column = findColumn(table, names);
    return column === undefined ? [] : [{ name, column, factor }];
  });
  const others = [...header.keys()].filter((k) => !labels.some(({ column }) => column === k));
  const antennas = antennasIn(table, others, warn);
  const values = new Float64Array(2 * antennas.length * rows.length);
  rows.forEach((row, n) =>
    antennas.forEach((valueIn, k) => values.set(valueIn(row), 2 * (n * antennas.length + k))),
  );
  return [
    heldArray('', [rows.length, antennas.length], values),
    ...labels.map(({ name, column, factor }) => {
      const stated = Float64Array.from(rows, (row) => factor * realAt(table, row, column));
      return heldArray(name, [rows.length], stated);
    }),
  ];
}
