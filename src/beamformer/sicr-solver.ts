import { chosenSimd } from '../addon/load.js';
import { engineAddon } from './native.js';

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
  const size = Math.round(Math.sqrt(signal.length / 2));
  return engineAddon().dominantEigenpair(chosenSimd(), size, signal, interference);
}
