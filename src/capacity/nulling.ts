/** How strong a base may be at a mobile that it nulls. Zetterberg (4.29) to (4.32). */
import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { fromDb, toDb } from '../array/decibels.js';
import { gaaCovariance } from '../simulation/gaa.js';

/** The spacing at which a sector's ±60° fill exactly one turn of phase. Zetterberg (4.8). */
const ANALYTIC_SPACING = 1 / Math.sqrt(3);

/** R(0, σ) at that spacing. Any other azimuth is a phase ramp away. */
export const broadsideCovariance = (antennas: number, spreadDeg: number): Float64Array =>
  gaaCovariance(antennas, ANALYTIC_SPACING, 0, spreadDeg);

/**
 * f(x) of (4.29) at one spread: the power that reaches a nulled mobile of strength x, as a mean
 * over the phase step α between it and the base's own mobile. With R = Σ λ·u·uᵀ and p = |uᵀa(α)|²,
 * the integrand is x·Σ λp/(1 + xλ)² over (Σ p/(1 + xλ))².
 */
export function leakagePastNull(antennas: number, spreadDeg: number): (strength: number) => number {
  const real = broadsideCovariance(antennas, spreadDeg).filter((_, i) => i % 2 === 0);
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(
    Matrix.from1DArray(antennas, antennas, real),
    { assumeSymmetric: true },
  );
  const eigenvalues = realEigenvalues.map((value) => Math.max(0, value));
  const eigenvectors = eigenvectorMatrix.transpose().to2DArray();
  // α = πt³ crowds the steps near 0, where the two mobiles line up and the integrand has a spike.
  const count = 12 * antennas + 48;
  const steps = Array.from({ length: count }, (_, step) => {
    const t = (step + 0.5) / count;
    const cos = eigenvalues.map((_, k) => Math.cos(k * Math.PI * t ** 3));
    const sin = eigenvalues.map((_, k) => Math.sin(k * Math.PI * t ** 3));
    const powers = eigenvectors.map((u) => dot(u, cos) ** 2 + dot(u, sin) ** 2);
    return { weight: ((step + 1) ** 3 - step ** 3) / count ** 3, powers };
  });
  return (strength) => {
    const passed = eigenvalues.map((value) => 1 / (1 + strength * value));
    const leaked = eigenvalues.map((value, j) => strength * value * passed[j] ** 2);
    return steps.reduce(
      (total, { weight, powers }) =>
        total + (weight * dot(powers, leaked)) / dot(powers, passed) ** 2,
      0,
    );
  };
}

function dot(a: readonly number[], b: readonly number[]): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

const SPREAD_STEPS = 16;
const STRENGTH_STEP_DB = 2;
const STRENGTHS_DB = Array.from({ length: 61 }, (_, i) => -50 + STRENGTH_STEP_DB * i);

/** The strength at which a rising curve of leakage reaches `leakageDb`. */
function strengthAt(curveDb: readonly number[], leakageDb: number): number {
  // A mobile too weak to draw a null gets leakage in proportion to its strength.
  if (leakageDb <= curveDb[0]) return STRENGTHS_DB[0] + leakageDb - curveDb[0];
  let above = 1;
  while (above < curveDb.length - 1 && curveDb[above] < leakageDb) above++;
  const back = (curveDb[above] - leakageDb) / (curveDb[above] - curveDb[above - 1]);
  return STRENGTHS_DB[above] - back * STRENGTH_STEP_DB;
}

export type StrengthLimit = (leakageDb: number, spreadDeg: number) => number;

/** g(z, y) of (4.32) in dB, from a table of f for spreads up to `maxSpreadDeg`. */
export function strengthLimit(antennas: number, maxSpreadDeg: number): StrengthLimit {
  // A null fills in fastest at small spreads, so the rows stand closest there.
  const curvesDb = Array.from({ length: SPREAD_STEPS + 1 }, (_, row) => {
    const leakage = leakagePastNull(antennas, maxSpreadDeg * (row / SPREAD_STEPS) ** 2);
    return STRENGTHS_DB.map((strengthDb) => toDb(leakage(fromDb(strengthDb))));
  });
  return (leakageDb, spreadDeg) => {
    const position = maxSpreadDeg > 0 ? SPREAD_STEPS * Math.sqrt(spreadDeg / maxSpreadDeg) : 0;
    const row = Math.min(Math.floor(position), SPREAD_STEPS - 1);
    const low = strengthAt(curvesDb[row], leakageDb);
    return low + (position - row) * (strengthAt(curvesDb[row + 1], leakageDb) - low);
  };
}
