/** Estimators side by side on the same bursts, by C/I. */
import { fixed } from '../text/table.js';
import type { LinePlot, Section } from '../web/report.js';
import { ciPositionDb, type Results, percent, rowOf, SCORE_COLUMNS, tableOf } from './results.js';
import type { Experiment } from './runs.js';
import {
  ANY_CI,
  type CiRange,
  type Effort,
  FAILURE_DEG,
  type Score,
  scoreOf,
  tallyExperiments,
} from './scores.js';
import { traceSection } from './trace.js';

const LEGEND =
  'gain: how much less is sent than from one element, for the same power at the mobile. ' +
  'loss: against generalized SICR on the true downlink covariance, without nulls. ' +
  `failed: bursts with no direction or one more than ${FAILURE_DEG}° off. ` +
  'co-channel: what a co-channel mobile hears, against one element. ' +
  'missed, false: sent bursts that were not detected, and silent ones that were. ' +
  '±: the 95% confidence interval, over independent runs.';

const isBin = ({ ciFromDb, ciToDb }: Score): boolean => isFinite(ciFromDb) || isFinite(ciToDb);

function headingOf(experiment: Experiment): string {
  const { scenario, recording } = experiment;
  const [{ model, distanceM, coChannel, dtx }] = scenario.mobiles;
  const parts = [
    recording ? 'Impulse responses from a file' : `${model.toUpperCase()} at ${distanceM} m`,
    `SNR ${scenario.snrDb} dB`,
    dtx && 'DTX',
    coChannel && 'a co-channel user',
    scenario.interference?.case.toUpperCase(),
  ];
  return parts.filter(Boolean).join(', ');
}

function plotsByCi(
  experiment: Experiment,
  scores: readonly (Score & { estimator: string })[],
): Section[] {
  const plot = (
    title: string,
    label: string,
    value: keyof Score,
    margin?: keyof Score,
  ): LinePlot => ({
    kind: 'lines',
    title,
    x: { label: 'Mean uplink C/I (dB)' },
    y: { label, log: value === 'failureRate' },
    series: experiment.contenders.map(({ label }) => {
      const own = scores.filter((score) => score.estimator === label && isBin(score));
      const shifted = (sign: number): number[] | undefined =>
        margin && own.map((score) => score[value] + sign * score[margin]);
      const [x, y] = [own.map(ciPositionDb), own.map((score) => score[value])];
      return { label, x, y, low: shifted(-1), high: shifted(1), style: 'line-points' };
    }),
  });
  const blocks = [
    plot('Interference reduction', 'Gain (dB)', 'gainDb', 'gainMarginDb'),
    plot('Loss against generalized SICR', 'Loss (dB)', 'lossDb', 'lossMarginDb'),
    plot('Probability of a wrong direction', 'Probability', 'failureRate'),
    plot('Power at a co-channel mobile', 'Against one element (dB)', 'coChannelDb'),
  ].filter(({ series }) => series.some(({ y }) => Array.from(y).some(Boolean)));
  return blocks.length > 0 ? [{ heading: headingOf(experiment), blocks }] : [];
}

export async function compareEstimators(
  experiments: readonly Experiment[],
  bins: readonly CiRange[],
  effort: Effort,
): Promise<Results> {
  const tallies = await tallyExperiments(experiments, effort);
  // For each experiment: the bins that were reached, if more than one was, then all together.
  const scores = experiments.map((experiment, i) => {
    const reached = bins.filter((bin) => scoreOf(tallies[i], 0, bin).runs > 0);
    return experiment.contenders.flatMap(({ label }, contender) =>
      [...(reached.length > 1 ? reached : []), ANY_CI].map((bin) => ({
        interference: experiment.scenario.interference?.case ?? 'none',
        estimator: label,
        ...scoreOf(tallies[i], contender, bin),
      })),
    );
  });
  const { sample, gain, loss, detection } = SCORE_COLUMNS;
  return {
    title: 'Estimators against the truth',
    subtitle: experiments[0].recording
      ? 'Simulated bursts on a channel from a file'
      : 'Simulated data',
    rows: scores.flat().map(rowOf),
    tables: experiments.map((experiment, i) =>
      tableOf(headingOf(experiment), scores[i], [
        ['estimator', (score) => score.estimator],
        ...sample,
        ...gain,
        ...loss,
        ['rms error °', (score) => fixed(score.azimuthRmsDeg, 1)],
        ['failed %', (score) => percent(score.failureRate)],
        ['co-channel dB', (score) => fixed(score.coChannelDb, 1)],
        ['±', (score) => fixed(score.coChannelMarginDb, 1)],
        ...detection,
      ]),
    ),
    legend: LEGEND,
    plots: () => [
      ...experiments.flatMap((experiment, i) => plotsByCi(experiment, scores[i])),
      traceSection(experiments[0], `One drive: ${headingOf(experiments[0])}`),
    ],
  };
}
