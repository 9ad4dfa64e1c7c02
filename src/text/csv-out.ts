/** CSV as RFC 4180 quotes it, safe to open in a spreadsheet. */
import { type Cell, isMissing } from './table.js';

const FORMULA_START = /^(\s*[=+\-@]|[\t\r])/;
/** One number, or whole ones between spaces, as soft bits are. */
const PLAIN_NUMBERS = /^[-+]?\d+((\.\d+)?(e[-+]?\d+)?|( -?\d+)+)$/i;

function csvCell(cell: Cell): string {
  if (isMissing(cell)) return '';
  if (typeof cell !== 'string') return String(cell);
  // A spreadsheet would run such text as a formula; after an apostrophe it stays text.
  const text = FORMULA_START.test(cell) && !PLAIN_NUMBERS.test(cell) ? `'${cell}` : cell;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** One row with its newline, for output that streams. A missing value is an empty cell. */
export function csvLine(cells: readonly Cell[]): string {
  return `${cells.map(csvCell).join(',')}\n`;
}

export function formatCsv(header: readonly string[], rows: readonly (readonly Cell[])[]): string {
  return csvLine(header) + rows.map(csvLine).join('');
}
