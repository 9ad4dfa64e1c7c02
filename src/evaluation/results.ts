/** What an evaluation found, in a form that every output format can take. */
import { fixed } from '../text/table.js';
import { snakeCase } from '../text/words.js';
import type { Section, Table } from '../web/report.js';
import type { Score } from './scores.js';

/** A row for machines. A number that is not finite is missing, or an open bound. */
export type Row = Record<string, string | number>;

export interface Results {
  readonly title: string;
  /** Says whether the data are simulated. */
  readonly subtitle: string;
  readonly rows: readonly Row[];
  /** For people. */
  readonly tables: readonly Table[];
  /** What the columns mean. */
  readonly legend: string;
  /** The report's plots. It may take a while, so it runs only for a report. */
  readonly plots: () => Section[];
}

/** With keys in snake_case and numbers to six figures. */
export function rowOf(values: object): Row {
  const entries = Object.entries(values as Row).map(([key, value]) => [
    snakeCase(key),
    typeof value === 'number' && !Number.isInteger(value) ? Number(value.toPrecision(6)) : value,
  ]);
  return Object.fromEntries(entries) as Row;
}

export type Column<T> = readonly [heading: string, cell: (item: T) => string | number | null];

/** Leaves out the columns that have nothing in them. */
export function tableOf<T>(title: string, items: readonly T[], all: readonly Column<T>[]): Table {
  const columns = all.filter(([, cell]) => items.some((item) => cell(item) !== null));
  return {
    kind: 'table',
    title,
    columns: columns.map(([heading]) => heading),
    rows: items.map((item) => columns.map(([, cell]) => cell(item))),
  };
}

export const percent = (share: number): string | null => fixed(100 * share, 1);

function ciLabel({ ciFromDb, ciToDb }: Pick<Score, 'ciFromDb' | 'ciToDb'>): string {
  if (ciFromDb === -Infinity) return ciToDb === Infinity ? 'all' : `below ${ciToDb}`;
  return ciToDb === Infinity ? `from ${ciFromDb}` : `${ciFromDb} to ${ciToDb}`;
}

export const SCORE_COLUMNS = {
  sample: [
    ['C/I dB', ciLabel],
    ['runs', (score) => score.runs],
    ['bursts', (score) => score.bursts],
  ],
  gain: [
    ['gain dB', (score) => fixed(score.gainDb, 2)],
    ['±', (score) => fixed(score.gainMarginDb, 2)],
  ],
  loss: [
    ['loss dB', (score) => fixed(score.lossDb, 2)],
    ['±', (score) => fixed(score.lossMarginDb, 2)],
  ],
  detection: [
    ['missed %', (score) => percent(score.missRate)],
    ['false %', (score) => percent(score.falseAlarmRate)],
  ],
} satisfies Record<string, readonly Column<Score>[]>;

/** Where a bin is drawn: at its middle, or just outside the bound of an open one. */
export function ciPositionDb({ ciFromDb, ciToDb }: Pick<Score, 'ciFromDb' | 'ciToDb'>): number {
  if (ciFromDb === -Infinity) return ciToDb - 1;
  return ciToDb === Infinity ? ciFromDb + 1 : (ciFromDb + ciToDb) / 2;
}
