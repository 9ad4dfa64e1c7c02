/** Tables 6.1 to 6.6 of the thesis, made again and set beside what it printed. */
import { fixed } from '../text/table.js';
import type { Section, Table } from '../web/report.js';
import type { Scenario } from '../simulation/scenario.js';
import { mean } from '../array/statistics.js';
import {
  ciPositionDb,
  type Column,
  type Results,
  rowOf,
  SCORE_COLUMNS,
  tableOf,
} from './results.js';
import { PUBLISHED_TABLES, type PublishedTable } from './published-gain.js';
import type { Contender } from './runs.js';
import {
  ciBins,
  type CiRange,
  type Effort,
  type Score,
  scoreOf,
  tallyExperiments,
} from './scores.js';

const BINS = ciBins(-10, 10, 2);
const PUBLISHED_RANGES: CiRange[] = [...BINS, [4, Infinity]];

/** The C/I above which the thesis concludes that MDP loses less than 0.9 dB (6.4). */
const THRESHOLDS_DB = { fhs: -8, fhu: -8, ffs: 3, ffu: -2 } as const;

const TOLERATED_LOSS_DB = 0.9;

interface Entry extends Score {
  readonly publishedGainDb: number;
  readonly publishedLossDb: number;
}

const LEGEND =
  'gain: the interference reduction (6.53). loss: against generalized SICR on the true ' +
  'covariance. thesis: the published figure. ±: the 95% confidence interval, over independent ' +
  'runs. missed, false: sent bursts that were not detected, and silent ones that were. The last ' +
  'row of each table holds every C/I above the threshold that the thesis gives for the case. ' +
  'The summary sets that row beside the mean of the published bins. holds from: the C/I above ' +
  `which every bin loses less than ${TOLERATED_LOSS_DB} dB.`;

const titleOf = (table: PublishedTable): string =>
  `${table.model.toUpperCase()} at ${table.distanceM} m, ${table.case.toUpperCase()}`;

/** The C/I from which no bin loses as much as is tolerated. */
function holdsFrom(entries: readonly Entry[], key: 'lossDb' | 'publishedLossDb'): string {
  const bad = entries.slice(0, BINS.length).findLast((entry) => entry[key] >= TOLERATED_LOSS_DB);
  return bad ? String(fixed(bad.ciToDb, 0) ?? 'never') : '<-10';
}

function summaryTable(entries: readonly (readonly Entry[])[]): Table {
  const items = PUBLISHED_TABLES.map((table, i) => {
    const good = entries[i].at(-1)!;
    const above = entries[i].slice(0, BINS.length).filter(({ ciToDb }) => ciToDb > good.ciFromDb);
    return { table, all: entries[i], good, above };
  });
  type Item = (typeof items)[number];
  const ofGood = ([heading, cell]: Column<Score>): Column<Item> => [
    heading,
    ({ good }) => cell(good),
  ];
  const published = (
    key: 'publishedGainDb' | 'publishedLossDb',
    decimals: number,
  ): Column<Item> => [
    'thesis',
    ({ above }) => fixed(mean(above.map((entry) => entry[key])), decimals),
  ];
  return tableOf('Summary', items, [
    ['channel', ({ table }) => titleOf(table)],
    ...[...SCORE_COLUMNS.sample.slice(0, 2), ...SCORE_COLUMNS.gain].map(ofGood),
    published('publishedGainDb', 1),
    ...SCORE_COLUMNS.loss.map(ofGood),
    published('publishedLossDb', 2),
    ['holds from', ({ all }) => holdsFrom(all, 'lossDb')],
    ['thesis', ({ all }) => holdsFrom(all, 'publishedLossDb')],
  ]);
}

function gainPlots(entries: readonly (readonly Entry[])[]): Section {
  const blocks = PUBLISHED_TABLES.map((table, i) => {
    const bins = entries[i].slice(0, BINS.length);
    const x = bins.map(ciPositionDb);
    const gains = (sign: number): number[] =>
      bins.map(({ gainDb, gainMarginDb }) => gainDb + (sign && sign * gainMarginDb));
    return {
      kind: 'lines',
      title: titleOf(table),
      x: { label: 'Mean uplink C/I (dB)' },
      y: { label: 'Gain (dB)', range: [-12, 10] },
      series: [
        { label: 'beamd', x, y: gains(0), low: gains(-1), high: gains(1), style: 'line-points' },
        { label: 'thesis', x, y: table.gainDb.slice(0, BINS.length), style: 'dashed' },
      ],
    } as const;
  });
  return { heading: 'Interference reduction', blocks };
}

/** `base` has everything but the model, the distance and the case, which each table sets. */
export async function thesisTables(
  base: Scenario,
  contender: Contender,
  effort: Effort,
): Promise<Results> {
  const experiments = PUBLISHED_TABLES.map(({ model, distanceM, case: name }) => ({
    contenders: [contender],
    scenario: {
      ...base,
      mobiles: [{ ...base.mobiles[0], model, distanceM }],
      interference: { ...base.interference!, case: name },
    },
  }));
  const tallies = await tallyExperiments(experiments, effort);
  const entries = PUBLISHED_TABLES.map((table, i) => {
    const good: CiRange = [THRESHOLDS_DB[table.case], Infinity];
    return [...PUBLISHED_RANGES.slice(0, table.gainDb.length), good].map((range, row): Entry => ({
      ...scoreOf(tallies[i], 0, range),
      publishedGainDb: table.gainDb[row] ?? NaN,
      publishedLossDb: table.lossDb[row] ?? NaN,
    }));
  });
  const { sample, gain, loss, detection } = SCORE_COLUMNS;
  const printed = (value: number): number | null => (Number.isNaN(value) ? null : value);
  return {
    title: `Tables 6.1 to 6.6 with ${contender.label}`,
    subtitle: 'Simulated data, beside the figures of Zetterberg (1997)',
    rows: PUBLISHED_TABLES.flatMap(({ model, distanceM, case: interference }, i) =>
      entries[i].map((entry) => rowOf({ model, distanceM, interference, ...entry })),
    ),
    tables: [
      ...PUBLISHED_TABLES.map((table, i) =>
        tableOf(titleOf(table), entries[i], [
          ...sample,
          ...gain,
          ['thesis', (entry) => printed(entry.publishedGainDb)],
          ...loss,
          ['thesis', (entry) => printed(entry.publishedLossDb)],
          ...detection,
        ]),
      ),
      summaryTable(entries),
    ],
    legend: LEGEND,
    plots: () => [gainPlots(entries)],
  };
}
