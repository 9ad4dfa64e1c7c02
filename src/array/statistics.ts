/** Means, quantiles and confidence intervals. */

/** Standard deviations either side of the mean that hold 95% of a normal distribution. */
export const Z_95 = 1.959964;

export function sum(values: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

export const mean = (values: ArrayLike<number>): number => sum(values) / values.length;

/** Of a sample, so with n − 1. NaN for fewer than two values. */
export function standardDeviation(values: ArrayLike<number>): number {
  const centre = mean(values);
  const squares = Float64Array.from(values, (value) => (value - centre) ** 2);
  return values.length < 2 ? NaN : Math.sqrt(sum(squares) / (values.length - 1));
}

/** The value that `share` (0..1) of the sample lies below, interpolated. */
export function quantile(values: ArrayLike<number>, share: number): number {
  const sorted = Float64Array.from(values).sort();
  const position = share * (sorted.length - 1);
  const [below, above] = [sorted[Math.floor(position)], sorted[Math.ceil(position)]];
  return below + (position % 1) * (above - below);
}

export const median = (values: ArrayLike<number>): number => quantile(values, 0.5);

/**
 * Σ numerators / Σ denominators, and half the width of its 95% confidence interval. Each index is
 * one independent trial; what was summed within a trial may be as correlated as it likes.
 */
export function ratioOfSums(
  numerators: ArrayLike<number>,
  denominators: ArrayLike<number>,
): { ratio: number; margin: number } {
  const ratio = sum(numerators) / sum(denominators);
  const residuals = Float64Array.from(numerators, (value, i) => value - ratio * denominators[i]);
  const standardError = standardDeviation(residuals) / Math.sqrt(residuals.length);
  return { ratio, margin: (Z_95 * standardError) / mean(denominators) };
}

/** Wilson's 95% confidence interval of a probability, which is sound at 0 events too. */
export function proportionInterval(events: number, trials: number): [low: number, high: number] {
  const z2 = Z_95 ** 2;
  const centre = (events + z2 / 2) / (trials + z2);
  const margin = (Z_95 * Math.sqrt(events * (1 - events / trials) + z2 / 4)) / (trials + z2);
  return [Math.max(0, centre - margin), Math.min(1, centre + margin)];
}
