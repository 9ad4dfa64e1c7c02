import { removeDc } from '../array/training-taps.js';

const LIKENESS = 0.45;

/**
 * Whether samples, [sample][antenna][I, Q], are like themselves at each of `lags`, as a tone is.
 * GMSK is not once a lag passes three symbols. DC does not count.
 */
export function isTone(samples: Float32Array, antennas: number, lags: readonly number[]): boolean {
  const width = 2 * antennas;
  const x = removeDc(samples.slice(), antennas);
  return lags.every((lag) => {
    let [re, im, energy] = [0, 0, 0];
    for (let i = 0, j = lag * width; j < x.length; i += 2, j += 2) {
      re += x[i] * x[j] + x[i + 1] * x[j + 1];
      im += x[i] * x[j + 1] - x[i + 1] * x[j];
      energy += x[j] * x[j] + x[j + 1] * x[j + 1];
    }
    return Math.hypot(re, im) > LIKENESS * energy;
  });
}
