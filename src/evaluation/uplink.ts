/** Raw bit errors of the array receiver and of one antenna, against SNR and C/I. */
import { resolveSettings } from '../beamformer/options.js';
import { DATA_BITS } from '../gsm/bursts.js';
import { bitErrors, Demodulator } from '../modem/demodulator.js';
import { runJobs } from '../simulation/parallel.js';
import { arraySettings, type Scenario } from '../simulation/scenario.js';
import { Simulator } from '../simulation/simulator.js';
import { ratioOfSums, sum } from '../array/statistics.js';
import { fixed } from '../text/table.js';
import { counted } from '../text/words.js';
import type { LinePlot } from '../web/report.js';
import { type Column, type Results, rowOf, tableOf } from './results.js';
import type { Effort } from './scores.js';

const SNR_RANGE_DB = [-10, 20];
const CI_RANGE_DB = [-20, 20];
const RUNS_IN_A_JOB = 25;

const LEGEND =
  "Errors are in % of a burst's 116 data bits, before channel decoding and whether or not the burst " +
  'was detected. ±: the 95% margin over the runs. One antenna is element 0 alone, through the same ' +
  'receiver. SNR and C/I are means at one element.';

/** One curve's scenario at one level. */
interface Point {
  readonly scenario: Scenario;
  readonly levelDb: number;
}

interface Job extends Point {
  readonly runs: readonly number[];
  readonly bursts: number;
}

interface Counts {
  readonly bits: number;
  readonly one: number;
  readonly array: number;
}

export function countErrors({ scenario, runs, bursts }: Job): Counts[] {
  const demodulator = new Demodulator();
  return runs.map((run) => {
    const { batch, truth } = new Simulator(scenario, { run }).next(bursts);
    const samples = batch.samples.filter((_, at) => at % (2 * batch.antennas) < 2);
    const [one, array] = [{ ...batch, antennas: 1, samples }, batch].map((heard) => {
      const receptions = demodulator.demodulate(heard)!;
      return sum(
        truth.map(({ bits }, row) => (bits ? bitErrors(receptions[row].softBits, bits) : 0)),
      );
    });
    return { bits: DATA_BITS.length * truth.filter(({ bits }) => bits).length, one, array };
  });
}

function levelsDb(ends: readonly number[], stepDb: number): number[] {
  const [low, high] = [Math.min(...ends), Math.max(...ends)];
  return Array.from({ length: Math.floor((high - low) / stepDb) + 1 }, (_, i) => low + i * stepDb);
}

/** Against C/I where the scenario has interference, and otherwise against SNR. */
function pointsOf(given: Scenario, stepDb: number): Point[] {
  const scenario = { ...given, wholeBursts: true };
  const { interference } = scenario;
  if (!interference) {
    return levelsDb(SNR_RANGE_DB, stepDb).map((snrDb) => ({
      scenario: { ...scenario, snrDb },
      levelDb: snrDb,
    }));
  }
  return levelsDb([interference.ciDb ?? CI_RANGE_DB].flat(), stepDb).map((ciDb) => ({
    scenario: { ...scenario, interference: { ...interference, ciDb } },
    levelDb: ciDb,
  }));
}

interface Score extends Point {
  readonly bits: number;
  readonly one: { readonly ratio: number; readonly margin: number };
  readonly array: Score['one'];
}

const RECEIVERS = [
  ['one', 'one antenna'],
  ['array', 'array'],
] as const;

function namesOf({ scenario: { interference, snrDb } }: Point): { title: string; axis: string } {
  return interference
    ? { title: `${interference.case.toUpperCase()} at ${snrDb} dB SNR`, axis: 'C/I' }
    : { title: 'Noise alone', axis: 'SNR' };
}

function plotOf(curve: readonly Score[]): LinePlot {
  const { title, axis } = namesOf(curve[0]);
  return {
    kind: 'lines',
    title,
    x: { label: `${axis} (dB)` },
    y: { label: 'Raw bit errors (%)', log: true, range: [0.001, 100] },
    series: RECEIVERS.map(([key, label]) => ({
      label,
      style: 'line-points',
      x: curve.map(({ levelDb }) => levelDb),
      y: curve.map((score) => 100 * score[key].ratio),
    })),
  };
}

const ERROR_COLUMNS = RECEIVERS.flatMap(([key, label]): Column<Score>[] => [
  [`${label} %`, (score) => fixed(100 * score[key].ratio, 2)],
  ['±', (score) => fixed(100 * score[key].margin, 2)],
]);

const scoreRow = ({
  scenario: { interference, snrDb },
  levelDb,
  bits,
  one,
  array,
}: Score): object => ({
  interference: interference?.case ?? 'none',
  snrDb,
  ciDb: interference ? levelDb : Infinity,
  bits,
  oneAntennaErrorRate: one.ratio,
  oneAntennaMargin: one.margin,
  arrayErrorRate: array.ratio,
  arrayMargin: array.margin,
});

/** A curve against SNR for the first scenario, then one against C/I for each. */
export async function uplinkErrors(
  scenarios: readonly Scenario[],
  stepDb: number,
  effort: Effort,
): Promise<Results> {
  const [first] = scenarios;
  const curves = [{ ...first, interference: undefined }, ...scenarios].map((scenario) =>
    pointsOf(scenario, stepDb),
  );
  const runs = Array.from({ length: effort.runs }, (_, run) => run);
  const shares = runs
    .filter((run) => run % RUNS_IN_A_JOB === 0)
    .map((run) => runs.slice(run, run + RUNS_IN_A_JOB));
  const jobs = curves
    .flat()
    .flatMap((point) => shares.map((runs) => ({ ...point, runs, bursts: effort.bursts })));
  const done = await runJobs({ moduleUrl: import.meta.url, run: countErrors }, jobs, effort);
  const scores = curves.map((curve) =>
    curve.map((point): Score => {
      const counts = done.splice(0, shares.length).flat();
      const bits = counts.map((count) => count.bits);
      const [one, array] = RECEIVERS.map(([key]) =>
        ratioOfSums(
          counts.map((count) => count[key]),
          bits,
        ),
      );
      return { ...point, bits: sum(bits), one, array };
    }),
  );
  const { model, distanceM } = first.mobiles[0];
  const { antennas } = resolveSettings(arraySettings(first));
  return {
    title: 'Uplink bit errors',
    subtitle: `Simulated: ${model} at ${distanceM} m, ${counted(antennas, 'antenna')}, ${effort.runs} runs of ${effort.bursts} bursts a point`,
    rows: scores.flat().map(scoreRow).map(rowOf),
    tables: scores.map((curve) => {
      const { title, axis } = namesOf(curve[0]);
      return tableOf(title, curve, [[`${axis} dB`, ({ levelDb }) => levelDb], ...ERROR_COLUMNS]);
    }),
    legend: LEGEND,
    plots: () => [{ heading: 'Raw bit errors', blocks: scores.map(plotOf) }],
  };
}
