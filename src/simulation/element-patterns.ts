/** The power gain of one antenna element against azimuth, 1 at broadside. */
import { fromDb } from '../array/decibels.js';
import { toRadians, wrapDeg } from '../array/geometry.js';

export const PATTERN_NAMES = ['sector', 'cosine', 'omni'] as const;
export type PatternName = (typeof PATTERN_NAMES)[number];

/** Zetterberg (4.1). */
export function cosinePattern(azimuthDeg: number): number {
  return Math.max(0, Math.cos(toRadians(azimuthDeg))) ** 2;
}

/**
 * Zetterberg (6.56). Its first piece is an amplitude and the others are powers: only read that
 * way do they meet at 70°, to within 0.8 dB.
 */
export function sectorPattern(azimuthDeg: number): number {
  const offAxisDeg = Math.abs(wrapDeg(azimuthDeg));
  if (offAxisDeg <= 70) return Math.sin((Math.PI / 2) * Math.cos(toRadians(offAxisDeg))) ** 2;
  return fromDb(-5 - (30 * (Math.min(offAxisDeg, 140) - 70)) / 70);
}

export const ELEMENT_PATTERNS: Record<PatternName, (azimuthDeg: number) => number> = {
  sector: sectorPattern,
  cosine: cosinePattern,
  omni: () => 1,
};
