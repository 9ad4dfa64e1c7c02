/** Chapter 7 of the thesis for any two routes, as tables and plots. */
import { toDb } from '../array/decibels.js';
import type { BeamformerSettings } from '../beamformer/options.js';
import { fixed } from '../text/table.js';
import type { LinePlot, Section } from '../web/report.js';
import { SECTION_RESPONSES } from '../simulation/recorded-route.js';
import { mean, quantile } from '../array/statistics.js';
import { type Column, type Results, rowOf, tableOf } from './results.js';
import {
  type FittedSection,
  fitSections,
  type NullingPerformance,
  pairSections,
  type RouteSection,
  type SectionPair,
} from './nulling.js';

export interface NamedRoute<Part = RouteSection> {
  readonly name: string;
  /** At least two. */
  readonly sections: readonly Part[];
}

type Method = keyof NullingPerformance;

const METHODS: Record<Method, string> = {
  noNull: 'no null',
  sicr: 'SICR',
  generalizedSicr: 'generalized SICR',
  structured: 'SICR, as its fits predict',
  model6: 'GAAO model, 6°',
  model3: 'GAAO model, 3°',
};

const MEASURES = [
  { key: 'azimuthDeg', label: 'azimuth °', title: 'Fitted azimuth', decimals: 1 },
  { key: 'spreadDeg', label: 'spread °', title: 'Fitted angular spread', decimals: 1 },
  { key: 'm1', label: 'm1', title: 'Power in the first eigenvector', decimals: 3 },
  { key: 'm2', label: 'm2', title: 'Power in the first two eigenvectors', decimals: 4 },
] as const;

const LEGEND =
  `A section is ${SECTION_RESPONSES} detected bursts. m1, m2: the share of its power in the first ` +
  'eigenvector, and in the first two. Nulling performance: the power at the first mobile over ' +
  'that at the second, against the same from one element. mean: the interference reduction ' +
  '(7.12), in which the worst sections weigh most. The models take the true azimuths where the ' +
  'captures have them. The downlink is taken to be like the uplink.';

function percentiles<T>(values: (item: T) => number[], decimals: (item: T) => number): Column<T>[] {
  return [10, 50, 90].map((level) => [
    `${level}%`,
    (item) => fixed(quantile(values(item), level / 100), decimals(item)),
  ]);
}

const performanceDb = (pairs: readonly SectionPair[], method: Method): number[] =>
  pairs.map(({ performance }) => toDb(performance[method]));

function plotsOf(
  routes: readonly NamedRoute<FittedSection>[],
  pairs: readonly SectionPair[],
): Section[] {
  const along = MEASURES.map(({ key, title, label }): LinePlot => ({
    kind: 'lines',
    title,
    x: { label: 'Section' },
    y: { label },
    series: routes.map(({ name, sections }) => ({
      label: name,
      x: sections.map((_, i) => i),
      y: sections.map((section) => section[key]),
    })),
  }));
  const distribution: LinePlot = {
    kind: 'lines',
    title: 'Share of the sections that do worse',
    x: { label: 'Nulling performance (dB)' },
    y: { label: 'Share', range: [0, 1] },
    series: (['noNull', 'sicr', 'generalizedSicr'] as const).map((method) => ({
      label: METHODS[method],
      x: performanceDb(pairs, method).sort((a, b) => a - b),
      y: pairs.map((_, i) => (i + 0.5) / pairs.length),
    })),
  };
  const against = (title: string, found: Method, predicted: Method): LinePlot => {
    const x = performanceDb(pairs, predicted);
    const y = performanceDb(pairs, found);
    const ends = [0, 1].map((share) => quantile(x.concat(y), share));
    return {
      kind: 'lines',
      title,
      x: { label: `${METHODS[predicted]} (dB)` },
      y: { label: 'On the captures (dB)' },
      series: [
        { label: 'sections', x, y, style: 'points' },
        { label: 'equal', x: ends, y: ends, style: 'dashed' },
      ],
    };
  };
  const scatter = [
    against('SICR against its own fits', 'sicr', 'structured'),
    against('SICR against the model', 'sicr', 'model6'),
    against('Generalized SICR against the model', 'generalizedSicr', 'model3'),
  ];
  return [
    { heading: 'Along the routes', blocks: along },
    { heading: 'Nulling with weights one section old', blocks: [distribution, ...scatter] },
  ];
}

function pairRow({ sections, performance }: SectionPair): object {
  const measures = sections.flatMap((section, i) =>
    MEASURES.map(({ key }) => [`${i ? 'other' : 'mobile'}_${key}`, section[key]]),
  );
  const figures = Object.entries(METHODS).map(([key]) => [
    `${key}Db`,
    toDb(performance[key as Method]),
  ]);
  return Object.fromEntries([...measures, ...figures]) as object;
}

/** The first route is served and the second nulled. `settings` describe the array. */
export function nullingResults(
  given: readonly [NamedRoute, NamedRoute],
  settings: BeamformerSettings,
): Results {
  const routes = given.map(({ name, sections }) => ({
    name,
    sections: fitSections(sections, settings),
  }));
  const pairs = pairSections([routes[0].sections, routes[1].sections], settings);
  if (pairs.length === 0) throw new Error('expected two sections with a signal on each route');
  const routeTables = routes.map(({ name, sections }) =>
    tableOf(`${name}: ${sections.length} sections`, MEASURES, [
      ['measure', ({ label }) => label],
      ...percentiles<(typeof MEASURES)[number]>(
        ({ key }) => sections.map((section) => section[key]),
        ({ decimals }) => decimals,
      ),
    ]),
  );
  const heading = `Nulling performance in dB, with weights one section old: ${pairs.length} pairs of sections`;
  const nulling = tableOf(heading, Object.keys(METHODS) as Method[], [
    ['weights', (method) => METHODS[method]],
    ['mean', (method) => fixed(-toDb(mean(pairs.map((pair) => 1 / pair.performance[method]))), 1)],
    ...percentiles<Method>(
      (method) => performanceDb(pairs, method),
      () => 1,
    ),
  ]);
  return {
    title: 'Angular spread and nulling',
    subtitle: `Serving ${routes[0].name} and nulling ${routes[1].name}`,
    rows: pairs.map(pairRow).map(rowOf),
    tables: [...routeTables, nulling],
    legend: LEGEND,
    plots: () => plotsOf(routes, pairs),
  };
}
