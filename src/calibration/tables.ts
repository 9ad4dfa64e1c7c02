/** Measurements from a network analyser or a chamber, as CSV: gains, coupling and manifolds. */
import type { Complex, ManifoldTable } from '../array/calibration.js';
import { fromPolar } from '../array/complex.js';
import { MAX_ANTENNAS } from '../array/geometry.js';
import {
  cellError,
  type ColumnName,
  columnOf,
  type CsvRow,
  type CsvTable,
  findColumn,
  numberAt,
  readCsvFile,
} from '../text/csv.js';
import { MAX_CALIBRATION_BYTES, MAX_MANIFOLD_ROWS } from './file.js';
import { grouped } from '../text/groups.js';

const ELEMENT = ['element', 'antenna'];
const AZIMUTH = ['azimuth_deg', 'azimuth'];
const MAX_GAIN_DB = 120;

/** Reads a row's value from `re` and `im`, or from `gain_db` and `phase_deg`. */
function valueReader(table: CsvTable, suffix = ''): ((row: CsvRow) => Complex) | undefined {
  const pairOf = (...names: ColumnName[]): number[] | undefined =>
    names.some((name) => findColumn(table, name) !== undefined)
      ? names.map((name) => columnOf(table, name))
      : undefined;
  const parts = pairOf([`re${suffix}`, `real${suffix}`], [`im${suffix}`, `imag${suffix}`]);
  if (parts) return (row) => [numberAt(table, row, parts[0]), numberAt(table, row, parts[1])];
  const polar = pairOf(
    [`gain${suffix}_db`, `gain_db${suffix}`],
    [`phase${suffix}_deg`, `phase_deg${suffix}`],
  );
  if (!polar) return undefined;
  const [gain, phase] = polar;
  return (row) =>
    fromPolar(numberAt(table, row, gain, -MAX_GAIN_DB, MAX_GAIN_DB), numberAt(table, row, phase));
}

function elementAt(table: CsvTable, row: CsvRow, column: number): number {
  const element = numberAt(table, row, column);
  if (Number.isInteger(element) && element >= 0 && element < MAX_ANTENNAS) return element;
  throw cellError(table, row, column, `an element from 0 to ${MAX_ANTENNAS - 1}`);
}

/** The rows' values in the order of their elements, which must run from 0 with no gap. */
function byElement(
  table: CsvTable,
  rows: readonly CsvRow[],
  name: ColumnName,
  where = '',
): Complex[] {
  const valueOf = valueReader(table);
  if (!valueOf)
    throw new Error(`${table.source}: expected columns gain_db and phase_deg, or re and im`);
  const column = columnOf(table, name);
  const values: (Complex | undefined)[] = [undefined];
  for (const row of rows) {
    const element = elementAt(table, row, column);
    if (values[element]) throw cellError(table, row, column, `each element once${where}`);
    values[element] = valueOf(row);
  }
  const missing = values.findIndex((value) => !value);
  if (missing < 0) return values as Complex[];
  const hint = missing === 0 ? ' (elements count from 0)' : '';
  throw new Error(`${table.source}: expected element ${missing}${where}, got no such row${hint}`);
}

/** Rows that share a key, in rising order of it. */
const rowsBy = (table: CsvTable, keyOf: (row: CsvRow) => number): [number, CsvRow[]][] =>
  grouped(table.rows, keyOf).sort(([a], [b]) => a - b);

/** A row for each `element`. */
export function readGainsTable(path: string): Complex[] {
  const table = readCsvFile(path, [ELEMENT], MAX_CALIBRATION_BYTES);
  return byElement(table, table.rows, ELEMENT);
}

/** A row for each `row` and `column` of the matrix. */
export function readCouplingTable(path: string): Complex[][] {
  const table = readCsvFile(path, ['row', 'column'], MAX_CALIBRATION_BYTES);
  const column = columnOf(table, 'row');
  const groups = new Map(rowsBy(table, (row) => elementAt(table, row, column)));
  return Array.from({ length: Math.max(0, ...groups.keys()) + 1 }, (_, k) =>
    byElement(table, groups.get(k) ?? [], 'column', ` in matrix row ${k}`),
  );
}

/** Reads a row that holds every element, in columns such as `gain0_db` and `phase0_deg`. */
function wideReader(table: CsvTable): (rows: CsvRow[]) => Complex[] {
  const readers = Array.from({ length: MAX_ANTENNAS }, (_, k) => valueReader(table, String(k)));
  const count = readers.findLastIndex(Boolean) + 1;
  const missing = count === 0 ? 0 : readers.slice(0, count).indexOf(undefined);
  if (missing >= 0) {
    const wanted = `a column element, or columns gain${missing}_db and phase${missing}_deg`;
    throw new Error(`${table.source}: expected ${wanted} (elements count from 0)`);
  }
  return ([row, repeat]) => {
    if (repeat) throw cellError(table, repeat, columnOf(table, AZIMUTH), 'each azimuth once');
    return readers.slice(0, count).map((read) => read!(row));
  };
}

function frequencyOf(table: CsvTable): number | undefined {
  const column = findColumn(table, ['frequency_hz', 'frequency_mhz']);
  if (column === undefined) return undefined;
  const unit = column === findColumn(table, 'frequency_hz') ? 1 : 1e6;
  const hertzAt = (row: CsvRow): number =>
    unit * numberAt(table, row, column, 1e8 / unit, 1e10 / unit);
  const [first, second] = rowsBy(table, hertzAt);
  if (second) throw cellError(table, second[1][0], column, 'one frequency for the whole table');
  return first[0];
}

/** A row for each azimuth and element, or a row for each azimuth with columns for each element. */
export function readManifoldTable(path: string): ManifoldTable {
  const table = readCsvFile(path, [AZIMUTH], MAX_CALIBRATION_BYTES);
  const column = columnOf(table, AZIMUTH);
  const written = rowsBy(table, (row) => numberAt(table, row, column, -180, 360));
  // Turntables count from 0° to 360°, and may measure both ends.
  const closed = written[0]?.[0] === 0 && written.at(-1)?.[0] === 360;
  const azimuthOf = (row: CsvRow): number => {
    const azimuthDeg = numberAt(table, row, column);
    return azimuthDeg > 180 ? azimuthDeg - 360 : azimuthDeg;
  };
  const rows = written.slice(0, closed ? -1 : undefined).flatMap(([, same]) => same);
  const groups = rowsBy({ ...table, rows }, azimuthOf);
  if (groups.length < 2 || groups.length > MAX_MANIFOLD_ROWS) {
    throw new Error(`${path}: expected 2 to ${MAX_MANIFOLD_ROWS} azimuths, got ${groups.length}`);
  }
  const wide = findColumn(table, ELEMENT) === undefined ? wideReader(table) : undefined;
  const responses = groups.map(
    ([azimuthDeg, rows]) => wide?.(rows) ?? byElement(table, rows, ELEMENT, ` at ${azimuthDeg}°`),
  );
  const odd = responses.findIndex(({ length }) => length !== responses[0].length);
  if (odd >= 0) {
    const counts = `${responses[0].length} elements at each azimuth, got ${responses[odd].length}`;
    throw new Error(`${path}: expected ${counts} at ${groups[odd][0]}°`);
  }
  const frequencyHz = frequencyOf(table);
  const azimuthsDeg = groups.map(([azimuthDeg]) => azimuthDeg);
  return { azimuthsDeg, responses, ...(frequencyHz && { frequencyHz }) };
}
