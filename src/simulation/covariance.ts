/** Covariances, as [row][column][re, im], and vectors, as [antenna][re, im]. */

export const sizeOf = (matrix: Float64Array): number => Math.round(Math.sqrt(matrix.length / 2));

/** The trace over the size: the mean power at one element. */
export function elementPower(covariance: Float64Array): number {
  const size = sizeOf(covariance);
  let trace = 0;
  for (let k = 0; k < size; k++) trace += covariance[2 * k * (size + 1)];
  return trace / size;
}

/** scale·matrix + loading·I. */
export function loaded(matrix: Float64Array, scale: number, loading: number): Float64Array {
  const size = sizeOf(matrix);
  const result = matrix.map((value) => scale * value);
  for (let k = 0; k < size; k++) result[2 * k * (size + 1)] += loading;
  return result;
}

/** Adds v·vᴴ, where v starts at `vectors[start]`. */
export function addOuterProduct(matrix: Float64Array, vectors: ArrayLike<number>, start = 0): void {
  const end = start + 2 * sizeOf(matrix);
  for (let row = start, at = 0; row < end; row += 2) {
    const re = vectors[row];
    const im = vectors[row + 1];
    for (let column = start; column < end; column += 2, at += 2) {
      matrix[at] += re * vectors[column] + im * vectors[column + 1];
      matrix[at + 1] += im * vectors[column] - re * vectors[column + 1];
    }
  }
}

/** wᴴ·R·w, for the thesis's w. Zetterberg (2.42). */
export function quadraticForm(covariance: Float64Array, w: ArrayLike<number>): number {
  return hermitianForm(covariance, w, 1);
}

/** The mean power that arrives when element k transmits `weights[k]`, the conjugate of w. */
export function deliveredPower(covariance: Float64Array, weights: ArrayLike<number>): number {
  return hermitianForm(covariance, weights, -1);
}

function hermitianForm(matrix: Float64Array, w: ArrayLike<number>, imSign: number): number {
  let total = 0;
  for (let row = 0, at = 0; row < w.length; row += 2) {
    for (let column = 0; column < w.length; column += 2, at += 2) {
      const re = w[row] * w[column] + w[row + 1] * w[column + 1];
      const im = w[row] * w[column + 1] - w[row + 1] * w[column];
      total += matrix[at] * re - imSign * matrix[at + 1] * im;
    }
  }
  return total;
}
