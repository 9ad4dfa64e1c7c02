/** White noise as the receiver's filter leaves it. */
import { noiseCorrelation, STEPS_PER_SYMBOL } from './pulses.js';
import type { Random } from './random.js';

const ORDER = 4;

/** Predictors of each order up to `ORDER`, and the size of their errors (Levinson and Durbin). */
function predictors(samplesPerSymbol: number): { weights: number[]; error: number }[] {
  const correlation = (lag: number): number =>
    noiseCorrelation((lag * STEPS_PER_SYMBOL) / samplesPerSymbol);
  const all = [{ weights: [] as number[], error: 1 }];
  for (let order = 1; order <= ORDER; order++) {
    const { weights, error } = all[order - 1];
    const predicted = weights.reduce((total, w, i) => total + w * correlation(order - 1 - i), 0);
    const reflection = (correlation(order) - predicted) / error ** 2;
    all.push({
      weights: [...weights.map((w, i) => w - reflection * weights[order - 2 - i]), reflection],
      error: error * Math.sqrt(1 - reflection ** 2),
    });
  }
  return all;
}

/** By samples per symbol: for each order its error, then `ORDER` weights. */
const TABLES = new Map(
  [1, 2, 4].map((rate) => [
    rate,
    Float64Array.from(
      predictors(rate).flatMap(({ weights, error }) => [
        error,
        ...Array.from({ length: ORDER }, (_, i) => weights[i] ?? 0),
      ]),
    ),
  ]),
);

/** Adds noise of `power` to each antenna of [sample][antenna][I, Q], independently. */
export function addNoise(
  samples: Float64Array,
  antennas: number,
  samplesPerSymbol: number,
  power: number,
  random: Random,
): void {
  const table = TABLES.get(samplesPerSymbol)!;
  const size = Math.sqrt(power / 2);
  for (let lane = 0; lane < 2 * antennas; lane++) {
    let [a, b, c, d] = [0, 0, 0, 0];
    // The order grows with the samples that there are, so the first is as noisy as the last.
    for (let at = lane, row = 0; at < samples.length; at += 2 * antennas) {
      const past = table[row + 1] * a + table[row + 2] * b + table[row + 3] * c;
      const value = table[row] * random.gaussian() + past + table[row + 4] * d;
      samples[at] += size * value;
      d = c;
      c = b;
      b = a;
      a = value;
      if (row < ORDER * (ORDER + 1)) row += ORDER + 1;
    }
  }
}
