/**
 * Where the elements are, and the phase that a plane wave has at each.
 *
 * X is broadside, Y is to the left, and azimuth grows clockwise from X. A line array has
 * element k at y = k·spacing, so element 0 is on the right, on the side of positive azimuth.
 */

export const SPEED_OF_LIGHT_M_PER_S = 299_792_458;
export const MAX_ANTENNAS = 32;

export type Position = readonly [x: number, y: number];

/** An array as users describe it. With neither spacing nor positions: half a wavelength. */
export interface ArrayShape {
  readonly antennas: number;
  readonly spacingM?: number;
  readonly spacingWavelengths?: number;
  readonly positionsM?: readonly Position[];
}

export interface Geometry {
  /** Metres: one physical array for both links. Wavelengths: the same shape on every carrier. */
  readonly unit: 'metres' | 'wavelengths';
  readonly positions: readonly Position[];
}

export const toRadians = (degrees: number): number => (degrees * Math.PI) / 180;
export const toDegrees = (radians: number): number => (radians * 180) / Math.PI;

/** The same direction, within ±180°. */
export const wrapDeg = (degrees: number): number => degrees - 360 * Math.round(degrees / 360);

export function geometryOf(shape: ArrayShape): Geometry {
  if (shape.positionsM) return { unit: 'metres', positions: shape.positionsM };
  const spacing = shape.spacingM ?? shape.spacingWavelengths ?? 0.5;
  return {
    unit: shape.spacingM === undefined ? 'wavelengths' : 'metres',
    positions: Array.from({ length: shape.antennas }, (_, k) => [0, k * spacing]),
  };
}

export const wavelengthsPerUnit = ({ unit }: Geometry, frequencyHz: number): number =>
  unit === 'metres' ? frequencyHz / SPEED_OF_LIGHT_M_PER_S : 1;

/** The elements' positions in wavelengths of a carrier. */
export function electricalPositions(geometry: Geometry, frequencyHz: number): Position[] {
  const scale = wavelengthsPerUnit(geometry, frequencyHz);
  return geometry.positions.map(([x, y]) => [x * scale, y * scale]);
}

/**
 * The ideal array's response to a plane wave, as [antenna][re, im] of magnitude 1.
 * `positions` are in wavelengths. Zetterberg (2.4).
 */
export function steeringVector(positions: readonly Position[], azimuthDeg: number): Float64Array {
  const forward = Math.cos(toRadians(azimuthDeg));
  const right = Math.sin(toRadians(azimuthDeg));
  const response = new Float64Array(2 * positions.length);
  positions.forEach(([x, y], k) => {
    const phase = 2 * Math.PI * (x * forward - y * right);
    response[2 * k] = Math.cos(phase);
    response[2 * k + 1] = Math.sin(phase);
  });
  return response;
}

/** The power, against one element's, that `weights` put where the array's response is given. */
export function transmitGain(weights: ArrayLike<number>, response: ArrayLike<number>): number {
  let re = 0;
  let im = 0;
  for (let i = 0; i < response.length; i += 2) {
    re += weights[i] * response[i] - weights[i + 1] * response[i + 1];
    im += weights[i] * response[i + 1] + weights[i + 1] * response[i];
  }
  return re * re + im * im;
}
