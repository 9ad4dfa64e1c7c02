/** Many independent runs, summed by C/I, with confidence intervals. */
import { toDb } from '../array/decibels.js';
import { type ParallelOptions, runJobs } from '../simulation/parallel.js';
import { ratioOfSums, sum } from '../array/statistics.js';
import { type Answer, type Experiment, type Observation, observe } from './runs.js';

/** A beam that is further than this from the mobile counts as a failure. */
export const FAILURE_DEG = 20;

const errorDeg = ({ truth }: Observation, { azimuthDeg }: Answer): number =>
  azimuthDeg - truth.azimuthDeg;

/** What is summed over bursts. NaN adds nothing. */
const TERMS = {
  bursts: () => 1,
  power: (_, { power }) => power,
  idealPower: ({ idealPower }) => idealPower,
  coChannelPower: (_, { coChannelPower }) => coChannelPower,
  coChannelBursts: ({ truth }) => Number(truth.coChannel !== undefined),
  squaredErrorDeg: (seen, answer) => errorDeg(seen, answer) ** 2,
  steered: (seen, answer) => Number(!Number.isNaN(errorDeg(seen, answer))),
  located: ({ truth }) => Number(!Number.isNaN(truth.azimuthDeg)),
  failures: (seen, answer) =>
    Number(
      !Number.isNaN(seen.truth.azimuthDeg) && !(Math.abs(errorDeg(seen, answer)) <= FAILURE_DEG),
    ),
  sent: ({ truth }) => Number(truth.transmitted),
  missed: ({ truth }, { detected }) => Number(truth.transmitted && !detected),
  silent: ({ truth }) => Number(!truth.transmitted),
  falseAlarms: ({ truth }, { detected }) => Number(!truth.transmitted && detected),
} satisfies Record<string, (seen: Observation, answer: Answer) => number>;

type Term = keyof typeof TERMS;
const TERM_NAMES = Object.keys(TERMS) as Term[];
const TERM_VALUES = Object.values<(seen: Observation, answer: Answer) => number>(TERMS);

/** One run's sums, [contender][term], by the whole number of dB below the C/I. */
export type Tally = Map<number, Float64Array>;

interface Job {
  readonly experiment: Experiment;
  readonly runs: readonly number[];
  readonly bursts: number;
}

export function tallyRuns({ experiment, runs, bursts }: Job): Tally[] {
  return runs.map((run) => {
    const tally: Tally = new Map();
    for (const seen of observe(experiment, run, bursts)) {
      // A C/I that was asked for exactly must not round into the bin below.
      const key = Math.floor(seen.ciDb + 1e-6);
      const sums = tally.get(key) ?? new Float64Array(seen.answers.length * TERM_NAMES.length);
      tally.set(key, sums);
      let at = 0;
      for (const answer of seen.answers) {
        for (const term of TERM_VALUES) sums[at++] += term(seen, answer) || 0;
      }
    }
    return tally;
  });
}

export interface Effort extends ParallelOptions {
  readonly runs: number;
  /** Sent by each mobile in a run, after those that fill the window. */
  readonly bursts: number;
}

const BURSTS_PER_JOB = 500;

/** A tally for each run of each experiment. */
export async function tallyExperiments(
  experiments: readonly Experiment[],
  effort: Effort,
): Promise<Tally[][]> {
  const { runs, bursts } = effort;
  const runsPerJob = Math.ceil(BURSTS_PER_JOB / bursts);
  const jobs = experiments.flatMap((experiment) =>
    Array.from({ length: Math.ceil(runs / runsPerJob) }, (_, job) => {
      const first = job * runsPerJob;
      const length = Math.min(runsPerJob, runs - first);
      return { experiment, bursts, runs: Array.from({ length }, (_, i) => first + i) };
    }),
  );
  const all = (await runJobs({ moduleUrl: import.meta.url, run: tallyRuns }, jobs, effort)).flat();
  return experiments.map((_, i) => all.slice(i * runs, (i + 1) * runs));
}

/** From the first C/I up to the second, in whole dB. Either may be infinite. */
export type CiRange = readonly [fromDb: number, toDb: number];
export const ANY_CI: CiRange = [-Infinity, Infinity];

/** Steps from `fromDb` to `toDb`, and what lies beyond on each side. */
export function ciBins(fromDb: number, toDb: number, stepDb: number): CiRange[] {
  const steps = Math.ceil((toDb - fromDb) / stepDb);
  const edges = Array.from({ length: steps + 1 }, (_, i) => Math.min(toDb, fromDb + i * stepDb));
  return [-Infinity, ...edges].map((edge, i) => [edge, edges[i] ?? Infinity]);
}

/** A margin is half the width of the 95% confidence interval. NaN: there was nothing to count. */
export interface Score {
  readonly ciFromDb: number;
  readonly ciToDb: number;
  /** Independent runs that reached this C/I, and the bursts that they scored there. */
  readonly runs: number;
  readonly bursts: number;
  /** The interference reduction 1/ḡ². Zetterberg (6.53). */
  readonly gainDb: number;
  readonly gainMarginDb: number;
  /** Against generalized SICR on the true covariance. */
  readonly lossDb: number;
  readonly lossMarginDb: number;
  readonly azimuthRmsDeg: number;
  /** Share of bursts with no direction, or one more than `FAILURE_DEG` off. */
  readonly failureRate: number;
  /** The mean of (6.54): below 0, the co-channel mobile hears less than from one element. */
  readonly coChannelDb: number;
  readonly coChannelMarginDb: number;
  /** Shares of the sent bursts that were not detected, and of the silent ones that were. */
  readonly missRate: number;
  readonly falseAlarmRate: number;
}

export function scoreOf(tallies: readonly Tally[], contender: number, range: CiRange): Score {
  const [ciFromDb, ciToDb] = range;
  const inRange = (key: number): boolean =>
    key >= ciFromDb && (key < ciToDb || ciToDb === Infinity);
  const runs = tallies
    .map((tally) => [...tally].filter(([key]) => inRange(key)))
    .filter((cells) => cells.length > 0);
  const column = (term: Term): number[] => {
    const at = contender * TERM_NAMES.length + TERM_NAMES.indexOf(term);
    return runs.map((cells) => sum(cells.map(([, sums]) => sums[at])));
  };
  const share = (part: Term, whole: Term): number => sum(column(part)) / sum(column(whole));
  const inDb = (part: Term, whole: Term): [db: number, marginDb: number] => {
    const { ratio, margin } = ratioOfSums(column(part), column(whole));
    return [toDb(ratio), (10 / Math.LN10) * (margin / ratio)];
  };
  const [gainDb, gainMarginDb] = inDb('bursts', 'power');
  const [lossDb, lossMarginDb] = inDb('power', 'idealPower');
  const [coChannelDb, coChannelMarginDb] = inDb('coChannelPower', 'coChannelBursts');
  return {
    ...{ ciFromDb, ciToDb, runs: runs.length, bursts: sum(column('bursts')) },
    ...{ gainDb, gainMarginDb, lossDb, lossMarginDb },
    azimuthRmsDeg: Math.sqrt(share('squaredErrorDeg', 'steered')),
    failureRate: share('failures', 'located'),
    ...{ coChannelDb, coChannelMarginDb },
    missRate: share('missed', 'sent'),
    falseAlarmRate: share('falseAlarms', 'silent'),
  };
}
