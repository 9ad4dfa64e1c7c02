/** Aligned tables for a terminal. */

/** A missing value is `null`, `undefined` or a number that is not finite. */
export type Cell = string | number | boolean | null | undefined;

/** Control characters and direction overrides shown as escapes, so that a terminal obeys none. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function isMissing(cell: Cell): boolean {
  return cell === null || cell === undefined || (typeof cell === 'number' && !isFinite(cell));
}

/** A number to a fixed count of decimals, never "-0.0"; `null` where it is missing. */
export function fixed(value: number | null | undefined, decimals: number): string | null {
  if (typeof value !== 'number' || !isFinite(value)) return null;
  return value.toFixed(decimals).replace(/^-(?=[0.]+$)/, '');
}

const MISSING = '-';
const FIGURE = /^[-+±<>]?\d[\d.,]*(e[-+]?\d+)?( ?[%°]| [a-zµ/]+)?$/i;

const widthOf = (text: string): number => [...text].length;

/**
 * A header line and a line for each row, each ending in a newline. A column that holds only
 * figures ("12", "-3.5 dB", "4%") is aligned to the right.
 */
export function formatTable(header: readonly string[], rows: readonly (readonly Cell[])[]): string {
  const body = rows.map((row) =>
    header.map((_, column) => (isMissing(row[column]) ? MISSING : printable(String(row[column])))),
  );
  const lines = [header.map(printable), ...body];
  const columns = header.map((_, column) => ({
    width: lines.reduce((widest, line) => Math.max(widest, widthOf(line[column])), 0),
    right: body.every(({ [column]: text }) => text === MISSING || !text || FIGURE.test(text)),
  }));
  const align = (text: string, column: number): string => {
    const padding = ' '.repeat(columns[column].width - widthOf(text));
    return columns[column].right ? padding + text : text + padding;
  };
  return lines.map((line) => `${line.map(align).join('  ').trimEnd()}\n`).join('');
}
