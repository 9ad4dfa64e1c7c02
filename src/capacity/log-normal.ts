/** Normal and log-normal variables, as far as the closed forms need them. */

/** A level in dB that is normally distributed. */
export interface NormalDb {
  readonly meanDb: number;
  readonly deviationDb: number;
}

const density = (x: number): number => Math.exp(-0.5 * x * x) / Math.sqrt(2 * Math.PI);

/** Q(x), the upper tail of the standard normal, to 1e-7. Abramowitz and Stegun 26.2.17. */
export function normalTail(x: number): number {
  const t = 1 / (1 + 0.2316419 * Math.abs(x));
  const series =
    t *
    (0.31938153 + t * (-0.356563782 + t * (1.781477937 + t * (-1.821255978 + t * 1.330274429))));
  return x >= 0 ? density(x) * series : 1 - density(x) * series;
}

// The trapezoid rule converges geometrically on a smooth integrand under a bell curve.
const STEP = 0.5;
const NODES = Float64Array.from({ length: 25 }, (_, i) => (i - 12) * STEP);
const WEIGHTS = NODES.map((x) => STEP * density(x));

/** The mean of a smooth function of a standard normal variable. */
export function normalMean(of: (x: number) => number): number {
  let total = 0;
  for (let i = 0; i < NODES.length; i++) total += WEIGHTS[i] * of(NODES[i]);
  return total;
}

const NEPERS_PER_DB = Math.LN10 / 10;

/**
 * The level of the sum of two independent powers, with its exact mean and deviation. Folding a
 * list with this is the method of Schwartz and Yeh.
 */
export function powerSum(a: NormalDb, b: NormalDb): NormalDb {
  // The sum is a + rise, and the rise depends on b − a alone.
  const gapDeviationDb = Math.hypot(a.deviationDb, b.deviationDb);
  let mean = 0;
  let square = 0;
  let withGap = 0;
  for (let i = 0; i < NODES.length; i++) {
    const gapDb = b.meanDb - a.meanDb + gapDeviationDb * NODES[i];
    const riseDb = Math.log1p(Math.exp(NEPERS_PER_DB * gapDb)) / NEPERS_PER_DB;
    mean += WEIGHTS[i] * riseDb;
    square += WEIGHTS[i] * riseDb * riseDb;
    withGap += WEIGHTS[i] * riseDb * NODES[i];
  }
  const covariance = (-(a.deviationDb ** 2) * withGap) / gapDeviationDb;
  return {
    meanDb: a.meanDb + mean,
    deviationDb: Math.sqrt(a.deviationDb ** 2 + square - mean * mean + 2 * covariance),
  };
}
