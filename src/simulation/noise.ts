/** White noise as the receiver's filter leaves it. */
import { noiseCorrelation, STEPS_PER_SYMBOL } from './pulses.js';
import type { Random } from './random.js';

const ORDER = 4;

/** For each order up to `ORDER`, its predictor's error and `ORDER` weights (Levinson, Durbin). */
function predictors(samplesPerSymbol: number): Float64Array {
  const correlation = (lag: number): number =>
    noiseCorrelation((lag * STEPS_PER_SYMBOL) / samplesPerSymbol);
  const table = new Float64Array((ORDER + 1) ** 2);
  let weights: number[] = [];
  let error = 1;
  for (let order = 0; order <= ORDER; order++) {
    table.set([error, ...weights], order * (ORDER + 1));
    const predicted = weights.reduce((total, w, i) => total + w * correlation(order - i), 0);
    const reflection = (correlation(order + 1) - predicted) / error ** 2;
    weights = [...weights.map((w, i) => w - reflection * weights[order - 1 - i]), reflection];
    error *= Math.sqrt(1 - reflection ** 2);
  }
  return table;
}

const TABLES = new Map([1, 2, 4].map((rate) => [rate, predictors(rate)]));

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
