import type { Complex, ManifoldTable } from './calibration.js';
import { conjugate, over, pairsOf, plus, powerOf, scaled, times } from './complex.js';
import { type Position, steeringVector } from './geometry.js';

/**
 * A measured manifold divided by the ideal one, [azimuth][antenna]. What remains changes slowly
 * with azimuth, so it can be interpolated between rows and carried to a neighbouring carrier.
 * Each row has a mean power of 1 and the common phase nearest to that of the row before.
 */
export function manifoldCorrection(
  table: ManifoldTable,
  positions: readonly Position[],
): Complex[][] {
  let previous: Complex[] = positions.map(() => [1, 0]);
  return table.responses.map((response, row) => {
    const ideal = pairsOf(steeringVector(positions, table.azimuthsDeg[row]));
    const ratio = response.map((value, k) => over(value, ideal[k]));
    const [re, im] = ratio.map((value, k) => times(value, conjugate(previous[k]))).reduce(plus);
    const turn = Math.atan2(im, re);
    const scale = Math.sqrt(ratio.length) / Math.hypot(...ratio.flat());
    previous = ratio.map((value) => times(value, scaled([Math.cos(turn), -Math.sin(turn)], scale)));
    return previous;
  });
}

/** The share of a table's power that the ideal array leaves unexplained, whatever its cables. */
export function manifoldMisfit(table: ManifoldTable, positions: readonly Position[]): number {
  const rows = manifoldCorrection(table, positions);
  const steady = positions.map((_, k) => powerOf(rows.map((row) => row[k]).reduce(plus)));
  return 1 - steady.reduce((sum, power) => sum + power) / (positions.length * rows.length ** 2);
}
