/** A table of measurements as NumPy, MATLAB, pandas or a spreadsheet saves it, with or without a header. */
import type { Complex } from '../../../array/calibration.js';
import { cellError, type CsvRow, type CsvTable, numberAt, parseRows } from '../../../text/csv.js';

const LINES_SEARCHED = 200;
const PART = String.raw`(?:[\d.,]+(?:e[+-]?\d+)?|nan|inf)`;
/** `(1+2j)` and `(1+-2j)` of NumPy, `1 + 2i` of MATLAB, and `2j`. */
const COMPLEX = new RegExp(
  String.raw`^\(?(?:([+-]?${PART})(?=[+-]))?\+?(-?${PART})\*?[ij]\)?$`,
  'i',
);
const REAL = new RegExp(`^[+-]?${PART}$`, 'i');
const MISSING = /^(|[+-]?(nan|inf)|#?n\/?a|null|none)$/i;

const tight = (cell = ''): string => cell.replace(/\s/g, '').replaceAll('\u2212', '-');

export const isComplex = (cell?: string): boolean => COMPLEX.test(tight(cell));
export const isMissing = (cell?: string): boolean => MISSING.test(tight(cell));

/** NaN for a cell that is empty or says so. */
export const realAt = (table: CsvTable, row: CsvRow, column: number, min?: number): number =>
  isMissing(row.cells[column]) ? NaN : numberAt(table, row, column, min);

export function complexAt(table: CsvTable, row: CsvRow, column: number): Complex {
  const cell = tight(row.cells[column]);
  if (REAL.test(cell) || isMissing(cell)) return [realAt(table, row, column), 0];
  const [match, re = '0', im = ''] = COMPLEX.exec(cell) ?? [];
  const [real, imaginary] = [re, im].map((part) => Number(part.replace(',', '.')));
  if (match && (!Number.isNaN(real + imaginary) || /nan|inf/i.test(cell))) return [real, imaginary];
  throw cellError(table, row, column, 'a complex number such as 0.5-1.2j');
}

/** Also `(0.5)` and `0.5-`, so that their rows are refused rather than passed over as titles. */
const looksNumeric = (cell: string): boolean =>
  isComplex(cell) || REAL.test(tight(cell).replace(/^\(|[)-]$/g, ''));

const unquoted = (cell: string): string => cell.trim().replace(/^"|"$/g, '');

/** Columns that spaces part, as if tabs did. */
const tabbed = (text: string): string =>
  text
    .replace(/ +([+-]) +/g, '$1')
    .replace(/^ +| +$/gm, '')
    .replace(/(?<!^#) +/gm, '\t');

/** Where there is no header, the columns' names are `column 1` and so on, and `named` is false. */
export function readMeasurements(text: string, source: string): CsvTable & { named: boolean } {
  const filled = text.split('\n', LINES_SEARCHED).filter((line) => /^[^#%]*\d/.test(line));
  const typical = (filled.at(-1 - (filled.length >> 2)) ?? '').replace(/"[^"]*"/g, '0');
  const stated = [';', '\t', '|', ','].find((mark) => typical.includes(mark));
  const delimiter = stated ?? '\t';
  const width = (stated ? typical : tabbed(typical)).split(delimiter).filter(Boolean).length;
  const lines = (stated ? text : tabbed(text)).split('\n');
  const cellsOf = (line: string): string[] => line.split(delimiter).map(unquoted);
  // pandas names the columns of a bare array 0, 1, 2.
  const counts = (line: string): boolean =>
    cellsOf(line)
      .filter(Boolean)
      .every((cell, k) => cell === String(k));
  const holdsValues = (line: string): boolean =>
    !/^[#%]/.test(line) && !counts(line) && 2 * cellsOf(line).filter(looksNumeric).length > width;
  const first = lines.slice(0, LINES_SEARCHED).findIndex(holdsValues);
  if (first < 0) throw new Error(`${source}: expected rows of numbers, got none`);
  const header = lines
    .slice(0, first)
    .map((line) => cellsOf(line.replace(/^[#%]\s*/, '')))
    .findLast((cells) => cells.filter(Boolean).length >= Math.max(width - 1, Math.min(width, 2)));
  const count = cellsOf(lines[first]).findLastIndex(Boolean) + 1;
  const numbered = Array.from({ length: Math.max(count, width) }, (_, k) => `column ${k + 1}`);
  const body = lines.slice(first).join('\n');
  const table = parseRows(body, source, delimiter, first + 1, header ?? numbered);
  return { ...table, named: header !== undefined };
}
