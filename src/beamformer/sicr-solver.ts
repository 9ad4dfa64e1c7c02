import { addon } from './addon.js';

/**
 * The unit-norm w that maximizes (wᴴ·signal·w) / (wᴴ·interference·w), and that ratio: the dominant
 * generalized eigenpair, by the solver that the daemon runs. This is the thesis's w, so an
 * element transmits its conjugate.
 *
 * Both matrices are Hermitian, [row][column][re, im], of up to 64 rows. Undefined means that
 * `interference` is singular or that `signal` is empty.
 */
export function solveSicr(
  signal: Float64Array,
  interference: Float64Array,
): { value: number; vector: Float64Array } | undefined {
  return addon().dominantEigenpair(Math.round(Math.sqrt(signal.length / 2)), signal, interference);
}
