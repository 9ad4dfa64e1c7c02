import type { Complex, ManifoldTable } from './calibration.js';
import { conjugate, plus, powerOf, times } from './complex.js';
import { type Position, steeringVector } from './geometry.js';

const timesConjugate = (a: Complex, b: Complex): Complex => times(a, conjugate(b));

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
    const ideal = steeringVector(positions, table.azimuthsDeg[row]);
    const ratio = response.map((value, k) =>
      timesConjugate(value, [ideal[2 * k], ideal[2 * k + 1]]),
    );
    const [re, im] = ratio.map((value, k) => timesConjugate(value, previous[k])).reduce(plus);
    const turn = Math.atan2(im, re);
    const scale = Math.sqrt(ratio.length) / Math.hypot(...ratio.flat());
    previous = ratio.map((value) =>
      timesConjugate(value, [scale * Math.cos(turn), scale * Math.sin(turn)]),
    );
    return previous;
  });
}

/** The share of a table's power that the ideal array leaves unexplained, whatever its cables. */
export function manifoldMisfit(table: ManifoldTable, positions: readonly Position[]): number {
  const rows = manifoldCorrection(table, positions);
  const steady = positions.map((_, k) => powerOf(rows.map((row) => row[k]).reduce(plus)));
  return 1 - steady.reduce((sum, power) => sum + power) / (positions.length * rows.length ** 2);
}
