import { ARFCN_COUNT, bandMiddle, carrierOf } from '../gsm/bands.js';
import type { Complex, LinkCalibration } from './calibration.js';
import { flatten, pairsOf } from './complex.js';
import { electricalPositions, geometryOf, wavelengthsPerUnit } from './geometry.js';
import { manifoldCorrection } from './manifold.js';
import { arrayAddon, type LinkConfig } from './native.js';
import type { ArraySettings } from './settings.js';

/** The elements that are not left out. */
export function elementsInUse(antennas: number, excluded: readonly number[] = []): number[] {
  return Array.from({ length: antennas }, (_, k) => k).filter((k) => !excluded.includes(k));
}

export function linkConfig(
  settings: ArraySettings,
  link: 'uplinkHz' | 'downlinkHz',
  { coupling, manifold }: LinkCalibration = {},
): LinkConfig {
  const middle = bandMiddle(settings.band);
  const geometry = geometryOf(settings);
  const scales = Float64Array.from({ length: ARFCN_COUNT + 1 }, (_, arfcn) => {
    const carrier = arfcn < ARFCN_COUNT ? carrierOf(settings.band, arfcn) : middle;
    return carrier ? wavelengthsPerUnit(geometry, carrier[link]) : 0;
  });
  const measuredAt = electricalPositions(geometry, manifold?.frequencyHz ?? middle[link]);
  return {
    scales,
    // A measured manifold has the coupling in it already.
    coupling: flatten(manifold ? [] : coupling?.flat()),
    correctionAzimuthsDeg: Float64Array.from(manifold?.azimuthsDeg ?? []),
    correction: flatten(manifold && manifoldCorrection(manifold, measuredAt).flat()),
  };
}

/**
 * What the antennas give for a plane wave on the uplink, ahead of the chains: the engine's own
 * manifold, over all elements and with a mean power of 1. The default carrier is the band's middle.
 */
export function uplinkManifold(
  settings: ArraySettings,
): (azimuthDeg: number, frequencyHz?: number) => Complex[] {
  const geometry = geometryOf(settings);
  const link = linkConfig(settings, 'uplinkHz', settings.calibration?.receive);
  const responseAt = arrayAddon().manifold(flatten(geometry.positions), link);
  return (azimuthDeg, frequencyHz = bandMiddle(settings.band).uplinkHz) =>
    pairsOf(responseAt(azimuthDeg, wavelengthsPerUnit(geometry, frequencyHz)));
}
