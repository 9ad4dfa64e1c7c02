/** Arithmetic on single complex numbers, for code that runs once a fit and not once a sample. */
import type { Complex } from './calibration.js';
import { toDb } from './decibels.js';
import { toDegrees, toRadians } from './geometry.js';

export const plus = ([a, b]: Complex, [c, d]: Complex): Complex => [a + c, b + d];
export const times = ([a, b]: Complex, [c, d]: Complex): Complex => [a * c - b * d, a * d + b * c];
export const scaled = ([re, im]: Complex, factor: number): Complex => [re * factor, im * factor];
export const conjugate = ([re, im]: Complex): Complex => [re, -im];
export const powerOf = ([re, im]: Complex): number => re * re + im * im;
export const over = (a: Complex, b: Complex): Complex =>
  scaled(times(a, conjugate(b)), 1 / powerOf(b));

/** The point a `share` of the way from `a` to `b`. */
export const between = (a: Complex, b: Complex, share: number): Complex =>
  plus(scaled(a, 1 - share), scaled(b, share));

export const gainDbOf = (value: Complex): number => toDb(powerOf(value));
export const phaseDegOf = ([re, im]: Complex): number => toDegrees(Math.atan2(im, re));

export const fromPolar = (gainDb: number, phaseDeg: number): Complex =>
  scaled([Math.cos(toRadians(phaseDeg)), Math.sin(toRadians(phaseDeg))], 10 ** (gainDb / 20));

export const flatten = (values: readonly Complex[] = []): Float64Array =>
  Float64Array.from(values.flat());

/** [re, im, re, im, …] as pairs. */
export const pairsOf = (flat: ArrayLike<number>): Complex[] =>
  Array.from({ length: flat.length / 2 }, (_, k) => [flat[2 * k], flat[2 * k + 1]]);

/**
 * Values without the factor that they share, judged on those at `indexes`: their mean gain becomes
 * 0 dB, and the phase nearest to all the others becomes 0. So one outlier stays one outlier.
 */
export function withoutCommonFactor(
  values: readonly Complex[],
  indexes: readonly number[],
): Complex[] {
  const phasesDeg = indexes.map((k) => phaseDegOf(values[k]));
  const apartDeg = (a: number, b: number): number => 180 - Math.abs(180 - Math.abs(a - b));
  const costs = phasesDeg.map((a) => phasesDeg.reduce((sum, b) => sum + apartDeg(a, b), 0));
  const meanDb = indexes.reduce((sum, k) => sum + gainDbOf(values[k]), 0) / indexes.length;
  const common = fromPolar(meanDb, phasesDeg[costs.indexOf(Math.min(...costs))]);
  return values.map((value) => over(value, common));
}
