import type { Complex, LinkCalibration } from './calibration.js';
import { between, pairsOf, plus, times } from './complex.js';
import { electricalPositions, type Geometry, steeringVector } from './geometry.js';
import { manifoldCorrection } from './manifold.js';

/** The elements that are not left out. */
export function elementsInUse(antennas: number, excluded: readonly number[] = []): number[] {
  return Array.from({ length: antennas }, (_, k) => k).filter((k) => !excluded.includes(k));
}

/**
 * What the antennas give for a plane wave, ahead of the chains: the ideal array, with the link's
 * coupling or measured manifold. `middleHz` stands in where a manifold names no carrier.
 */
export function antennaResponse(
  geometry: Geometry,
  { coupling, manifold }: LinkCalibration,
  frequencyHz: number,
  middleHz: number,
): (azimuthDeg: number) => Complex[] {
  const positions = electricalPositions(geometry, frequencyHz);
  const ideal = (azimuthDeg: number): Complex[] => pairsOf(steeringVector(positions, azimuthDeg));
  if (manifold) {
    const measuredAt = electricalPositions(geometry, manifold.frequencyHz ?? middleHz);
    const rows = manifoldCorrection(manifold, measuredAt);
    const { azimuthsDeg } = manifold;
    return (azimuthDeg) => {
      const below = azimuthsDeg.findLastIndex((row) => row <= azimuthDeg);
      const [low, high] = [Math.max(below, 0), Math.min(below + 1, rows.length - 1)];
      const span = azimuthsDeg[high] - azimuthsDeg[low];
      const share = span > 0 ? (azimuthDeg - azimuthsDeg[low]) / span : 0;
      return ideal(azimuthDeg).map((a, k) => times(a, between(rows[low][k], rows[high][k], share)));
    };
  }
  if (!coupling) return ideal;
  return (azimuthDeg) => {
    const wave = ideal(azimuthDeg);
    return coupling.map((row) => row.map((entry, k) => times(entry, wave[k])).reduce(plus));
  };
}
