/**
 * How often MDP prefers an interferer to the mobile, in the simplified model of Zetterberg 6.2.4
 * (example 6.1), with the mean of logarithms and with the plain mean of 6.2.5.
 */
import { fromDb, toDb } from '../array/decibels.js';
import {
  TAPS,
  TRAINING_BITS,
  TRAINING_SEQUENCES,
  WINDOW_FIRST_BIT,
  WINDOW_SYMBOLS,
} from '../gsm/bursts.js';
import { normalBurstBits } from '../gsm/gmsk.js';
import { fixed } from '../text/table.js';
import type { Section } from '../web/report.js';
import { SHADOWING_DB, shadowingMean } from '../simulation/gaa.js';
import { Random } from '../simulation/random.js';
import { mean, quantile } from '../array/statistics.js';
import { Waveform } from '../simulation/waveform.js';
import { type Results, rowOf, tableOf } from './results.js';

const BURSTS = 21;
const WINDOWS = TAPS - 2;
const TARGET = 0.001;
/** A synchronized interferer from the next site, 3 km away, is up to this late. */
const LATEST_SYMBOLS = 2.7;
const DELAYS = 12;
const BURSTS_PER_DELAY = 700;

interface Case {
  readonly label: string;
  readonly hopping: boolean;
  /** The interferers' training sequences. None: unsynchronized, so the window holds data. */
  readonly tscs: readonly number[];
  readonly publishedDb: number;
}

// The text gives 0, 1 and 3 dB for "sequences 0, 1 and 2", and the figure's key names 2, 3 and 1.
const CASES: readonly Case[] = [
  { label: 'FHU', hopping: true, tscs: [], publishedDb: -13 },
  { label: 'FHS', hopping: true, tscs: [1, 2, 3, 4, 5, 6, 7], publishedDb: -8 },
  { label: 'FFU', hopping: false, tscs: [], publishedDb: -4 },
  { label: 'FFS, TSC 2', hopping: false, tscs: [2], publishedDb: 0 },
  { label: 'FFS, TSC 3', hopping: false, tscs: [3], publishedDb: 1 },
  { label: 'FFS, TSC 1', hopping: false, tscs: [1], publishedDb: 3 },
];

/** What leaks into each three-tap window of TSC 0's correlator: η of Zetterberg (6.47). */
function leakage(samples: Float64Array): number[] {
  const taps = Array.from({ length: TAPS }, (_, tap) => {
    let [re, im] = [0, 0];
    TRAINING_SEQUENCES[0].forEach((bit, q) => {
      const [cos, sin] = [Math.cos(Math.PI * (bit + q / 2)), Math.sin(Math.PI * (bit + q / 2))];
      re += samples[2 * (tap + q)] * cos + samples[2 * (tap + q) + 1] * sin;
      im += samples[2 * (tap + q) + 1] * cos - samples[2 * (tap + q)] * sin;
    });
    return (re * re + im * im) / TRAINING_BITS ** 2;
  });
  return Array.from({ length: WINDOWS }, (_, i) => taps[i] + taps[i + 1] + taps[i + 2]);
}

/** [delay][burst][window], from real GMSK bursts through the receiver's filter. */
function leakagePool({ tscs }: Case, random: Random): number[][][] {
  const span = { firstSymbol: WINDOW_FIRST_BIT, symbols: WINDOW_SYMBOLS };
  const waveform = new Waveform({ antennas: 1, samplesPerSymbol: 1, ...span });
  const flat = { antennas: 1, delaySteps: [0], vectors: Float64Array.of(1, 0) };
  // This early, the window holds only the second half's data bits.
  const offsetSymbols = tscs.length > 0 ? 0 : -45;
  return Array.from({ length: DELAYS }, (_, delay) =>
    Array.from({ length: BURSTS_PER_DELAY }, (_, i) => {
      const bits = normalBurstBits(tscs[i % tscs.length] ?? 0, () => random.bit());
      waveform.add(bits, flat, 1, offsetSymbols + (LATEST_SYMBOLS * (delay + 0.5)) / DELAYS);
      return leakage(waveform.finish());
    }),
  );
}

type Averaging = 'logarithmic' | 'linear';

/** For each trial, the mean C/I in dB at and below which it fails. Zetterberg (6.37) to (6.39). */
function failingCiDb(
  { hopping }: Case,
  pool: number[][][],
  trials: number,
  random: Random,
): Record<Averaging, Float64Array> {
  const interferers = hopping ? 3 : 1;
  const meanPower = hopping ? interferers * shadowingMean(SHADOWING_DB) : 1;
  const fading = (): number => -Math.log(random.uniform());
  const products = new Float64Array(WINDOWS);
  const sums = new Float64Array(WINDOWS);
  const result = { logarithmic: new Float64Array(trials), linear: new Float64Array(trials) };
  for (let trial = 0; trial < trials; trial++) {
    let [ownProduct, ownSum, worstProduct, worstSum] = [1, 0, 0, 0];
    for (let burst = 0; burst < BURSTS; burst++) {
      const power = fading();
      ownProduct *= power;
      ownSum += power;
    }
    for (let interferer = 0; interferer < interferers; interferer++) {
      const delay = random.below(DELAYS);
      products.fill(1);
      sums.fill(0);
      for (let burst = 0; burst < BURSTS; burst++) {
        const leaks = pool[hopping ? random.below(DELAYS) : delay][random.below(BURSTS_PER_DELAY)];
        const power = fading() * (hopping ? fromDb(SHADOWING_DB * random.gaussian()) : 1);
        for (let i = 0; i < WINDOWS; i++) {
          products[i] *= power * leaks[i];
          sums[i] += power * leaks[i];
        }
      }
      worstProduct = Math.max(worstProduct, ...products);
      worstSum = Math.max(worstSum, ...sums);
    }
    result.logarithmic[trial] = toDb(worstProduct / ownProduct) / BURSTS - toDb(meanPower);
    result.linear[trial] = toDb(worstSum / ownSum / meanPower);
  }
  return result;
}

/** (6.46) less (6.48): the logarithm's advantage as the number of bursts grows without bound. */
function limitAdvantageDb({ hopping }: Case, pool: number[][][]): number {
  const advantage = (bursts: number[][]): number => {
    const windows = Array.from({ length: WINDOWS }, (_, i) => bursts.map((leaks) => leaks[i]));
    const linearDb = Math.max(...windows.map((leaks) => toDb(mean(leaks))));
    return linearDb - Math.max(...windows.map((leaks) => mean(leaks.map(toDb))));
  };
  return hopping
    ? advantage(pool.flat()) + toDb(shadowingMean(SHADOWING_DB))
    : mean(pool.map(advantage));
}

const LEGEND =
  `The mean C/I that keeps the probability of steering at an interferer under ${100 * TARGET}%, ` +
  `with ${BURSTS} bursts. Under hopping it is taken against the interferers' mean power. ` +
  'advantage: how much lower the C/I may be with the mean of logarithms than with the plain mean.';

export function failureModel(trials: number, seed: number): Results {
  const results = CASES.map((each, i) => {
    const random = new Random(seed, i);
    const pool = leakagePool(each, random);
    const failing = failingCiDb(each, pool, trials, random);
    const thresholdDb = quantile(failing.logarithmic, 1 - TARGET);
    const linearThresholdDb = quantile(failing.linear, 1 - TARGET);
    const figures = {
      interference: each.label,
      trials,
      thresholdDb,
      publishedThresholdDb: each.publishedDb,
      linearThresholdDb,
      advantageDb: linearThresholdDb - thresholdDb,
      limitAdvantageDb: limitAdvantageDb(each, pool),
    };
    return { figures, failing };
  });
  const figures = results.map((result) => result.figures);
  const x = Array.from({ length: 81 }, (_, i) => i / 2 - 25);
  const plot = (averaging: Averaging): Section => ({
    heading: `With the ${averaging} mean`,
    blocks: [
      {
        kind: 'lines',
        title: 'Probability of steering at an interferer',
        x: { label: 'Mean uplink C/I (dB)' },
        y: { label: 'Probability', log: true },
        limits: [{ label: `${100 * TARGET}%`, y: TARGET }],
        series: results.map(({ figures, failing }) => ({
          label: figures.interference,
          x,
          y: x.map((ciDb) => failing[averaging].filter((db) => db >= ciDb).length / trials),
        })),
      },
    ],
  });
  return {
    title: 'Failure probabilities of example 6.1',
    subtitle: 'Simulated data, beside the figures of Zetterberg (1997)',
    rows: figures.map(rowOf),
    tables: [
      tableOf(`${trials} trials of each case`, figures, [
        ['case', (row) => row.interference],
        ['needed C/I dB', (row) => fixed(row.thresholdDb, 1)],
        ['thesis', (row) => row.publishedThresholdDb],
        ['with the plain mean', (row) => fixed(row.linearThresholdDb, 1)],
        ['advantage dB', (row) => fixed(row.advantageDb, 1)],
        ['with endless bursts', (row) => fixed(row.limitAdvantageDb, 1)],
      ]),
    ],
    legend: LEGEND,
    plots: () => [plot('logarithmic'), plot('linear')],
  };
}
