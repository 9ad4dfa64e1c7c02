/** Tables as spreadsheets save them: any delimiter, decimal commas, a title above the header. */
import { parse } from 'csv-parse/sync';
import { quoted, readTextFile } from './decode.js';

const DELIMITERS = [',', ';', '\t', '|'];
const HEADER_WITHIN_LINES = 100;
const NUMBER = /^[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?$/i;
/** Not a spreadsheet's `#DIV/0!`, `#N/A` or `#NAME?`, in any language. */
const COMMENT = /^#(?![\p{Lu}¡¿/\d]+[!?]$|N\/?[ADV]$)/u;
const MAY_BE_THOUSANDS = /^[+-]?[1-9]\d{0,2},\d{3}$/;

/** A column's name, or all the names that it may have. Case, spaces and punctuation are ignored. */
export type ColumnName = string | readonly string[];

export interface CsvRow {
  /** Counted from 1, as an editor does. */
  readonly line: number;
  /** Trimmed. */
  readonly cells: readonly string[];
}

export interface CsvTable {
  readonly source: string;
  /** As written. */
  readonly header: readonly string[];
  /** Without empty rows, `#` comments and repeats of the header. */
  readonly rows: readonly CsvRow[];
  /** Whether a comma in a number is known to be the decimal mark. */
  readonly decimalComma: boolean;
}

const namesOf = (name: ColumnName): readonly string[] => (typeof name === 'string' ? [name] : name);
const keyOf = (name: string): string => name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');

function indexesOf(header: readonly string[], name: ColumnName): number[] {
  const keys = header.map(keyOf);
  const key = namesOf(name)
    .map(keyOf)
    .find((candidate) => keys.includes(candidate));
  return keys.flatMap((other, index) => (other === key ? [index] : []));
}

function splitRows(text: string, delimiter: string, fromLine: number): CsvRow[] {
  const rows: CsvRow[] = [];
  parse(text, {
    delimiter,
    relax_column_count: true,
    relax_quotes: true,
    on_record: (cells: string[], { lines }) => {
      rows.push({ line: fromLine + lines - 1, cells: cells.map((cell) => cell.trim()) });
      return null;
    },
  });
  return rows;
}

/** The first line, and its delimiter, that has the most of the required columns. */
function findHeader(
  lines: readonly string[],
  required: readonly ColumnName[],
): { index: number; delimiter: string; header: string[]; missing: ColumnName[] } | undefined {
  const candidates = lines.flatMap((line, index) =>
    DELIMITERS.map((delimiter) => {
      const header = line.split(delimiter).map((cell) => cell.trim().replace(/^"|"$/g, ''));
      const missing = required.filter((name) => indexesOf(header, name).length === 0);
      return { index, delimiter, header, missing };
    }).sort((a, b) => b.header.length - a.header.length),
  );
  return candidates
    .filter(({ header }) => header.some(Boolean))
    .sort((a, b) => a.missing.length - b.missing.length)[0];
}

function hasDecimalCommas(rows: readonly CsvRow[], delimiter: string): boolean {
  let commas = false;
  for (const { cells } of rows) {
    for (const cell of cells) {
      if (!NUMBER.test(cell)) continue;
      if (cell.includes('.')) return false;
      commas ||= cell.includes(',') && !MAY_BE_THOUSANDS.test(cell);
    }
  }
  return commas || delimiter === ';';
}

/** The table under the first line that names all of `required`. `source` starts each error. */
export function parseCsv(text: string, source: string, required: readonly ColumnName[]): CsvTable {
  const lines = text.split('\n', HEADER_WITHIN_LINES);
  const found = findHeader(lines, required);
  if (!found || found.missing.length > 0) {
    const wanted = (found?.missing ?? required).map((name) => namesOf(name)[0]).join(', ');
    const got = found ? `${quoted(lines[found.index])} on line ${found.index + 1}` : 'no text';
    throw new Error(`${source}: expected a header row with ${wanted}, got ${got}`);
  }
  const { index, delimiter } = found;
  const start = lines.slice(0, index).reduce((sum, line) => sum + line.length + 1, 0);
  return parseRows(text.slice(start), source, delimiter, index + 1);
}

/** The table in `text`, which starts at line `fromLine`. Without `names` it starts with a header. */
export function parseRows(
  text: string,
  source: string,
  delimiter: string,
  fromLine: number,
  names?: readonly string[],
): CsvTable {
  let all: CsvRow[];
  try {
    all = splitRows(text, delimiter, fromLine);
  } catch (cause) {
    throw new Error(`${source}: a cell opens with a quotation mark and never closes`, { cause });
  }
  const header = names ?? all[0].cells;
  const rows = all.filter(
    ({ cells }) =>
      cells.some(Boolean) &&
      !COMMENT.test(cells[0]) &&
      !cells.every((cell, column) => cell === header[column]),
  );
  const wide = rows.find(({ cells }) => cells.slice(header.length).some(Boolean));
  if (wide) {
    const counts = `expected ${header.length} cells as in the header, got ${wide.cells.length}`;
    throw new Error(`${source}:${wide.line}: ${counts}`);
  }
  return { source, header, rows, decimalComma: hasDecimalCommas(rows, delimiter) };
}

export function readCsvFile(
  path: string,
  required: readonly ColumnName[],
  maxBytes: number,
): CsvTable {
  return parseCsv(readTextFile(path, maxBytes), path, required);
}

/** A column's place in each row's cells, or undefined where the table has no such column. */
export function findColumn(table: CsvTable, name: ColumnName): number | undefined {
  const indexes = indexesOf(table.header, name);
  if (indexes.length < 2) return indexes[0];
  const which = quoted(table.header[indexes[0]]);
  throw new Error(`${table.source}: expected one column ${which}, got ${indexes.length}`);
}

/** The same for a column that must be there. */
export function columnOf(table: CsvTable, name: ColumnName): number {
  const column = findColumn(table, name);
  if (column !== undefined) return column;
  throw new Error(`${table.source}: expected a column ${namesOf(name)[0]}, got none`);
}

/** An error that names the file, the line, the column and the cell's text. */
export function cellError(table: CsvTable, row: CsvRow, column: number, expected: string): Error {
  const got = row.cells[column] ? quoted(row.cells[column]) : 'an empty cell';
  const name = quoted(table.header[column]).slice(1, -1);
  return new Error(`${table.source}:${row.line}: ${name}: expected ${expected}, got ${got}`);
}

/** A cell as a finite number from `min` to `max`. Throws a `cellError` for anything else. */
export function numberAt(
  table: CsvTable,
  row: CsvRow,
  column: number,
  min = -Infinity,
  max = Infinity,
): number {
  const text = (row.cells[column] ?? '').replace('\u2212', '-');
  if (!NUMBER.test(text)) throw cellError(table, row, column, 'a number');
  if (text.includes(',') && !table.decimalComma) {
    throw cellError(table, row, column, 'a number with a decimal point and no thousands mark');
  }
  const value = Number(text.replace(',', '.'));
  if (!Number.isFinite(value)) throw cellError(table, row, column, 'a finite number');
  if (value < min || value > max) throw cellError(table, row, column, `${min} to ${max}`);
  return value;
}
