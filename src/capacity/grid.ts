/**
 * The hexagonal grid of three-sector sites, in cell radii. Sector 0 faces along y, straight at a
 * neighbouring site: the one orientation that gives the interferers of Zetterberg's table 3.1.
 */
import { toDegrees, toRadians, wrapDeg } from '../array/geometry.js';

/** Steps along y, and along the line 60° clockwise of it. */
export type Site = readonly [i: number, j: number];
export interface Point {
  readonly x: number;
  readonly y: number;
}

export const HOME: Site = [0, 0];
export const SECTORS = [0, 1, 2] as const;
export const SECTOR_WIDTH_DEG = 120;

export const positionOf = ([i, j]: Site): Point => ({ x: 1.5 * j, y: Math.sqrt(3) * (i + j / 2) });

export function pointAt(distance: number, bearingDeg: number): Point {
  const bearing = toRadians(bearingDeg);
  return { x: distance * Math.sin(bearing), y: distance * Math.cos(bearing) };
}

export function sightLine(from: Point, to: Point): { distance: number; bearingDeg: number } {
  const x = to.x - from.x;
  const y = to.y - from.y;
  return { distance: Math.sqrt(x * x + y * y), bearingDeg: toDegrees(Math.atan2(x, y)) };
}

/** A bearing as a sector's array sees it, within ±180°. */
export function azimuthFrom(sector: number, bearingDeg: number): number {
  return wrapDeg(bearingDeg - SECTOR_WIDTH_DEG * sector);
}

/** The sector that faces a bearing most nearly. */
export const sectorFacing = (bearingDeg: number): number =>
  (Math.round(bearingDeg / SECTOR_WIDTH_DEG) + 3) % 3;

/**
 * The six nearest sites with the home site's spectrum, √(3K) away (Zetterberg (3.1)).
 * Empty where no hexagonal plan has K cells to a cluster.
 */
export function coChannelTier(k: number): Site[] {
  for (let j = 0; 3 * j * j <= k; j++) {
    const i = (Math.sqrt(4 * k - 3 * j * j) - j) / 2;
    if (!Number.isInteger(i) || i * i + i * j + j * j !== k) continue;
    const tier: Site[] = [[i, j]];
    while (tier.length < 6) {
      const [a, b] = tier[tier.length - 1];
      tier.push([0 - b, a + b]);
    }
    return tier;
  }
  return [];
}

/** How far out the median signal equals that at the cell's corner. Zetterberg (4.10). */
export function contourRadius(azimuthDeg: number, pathLossExponent: number): number {
  return (Math.cos(toRadians(azimuthDeg)) / Math.cos(toRadians(30))) ** (2 / pathLossExponent);
}
