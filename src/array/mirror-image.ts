/** A line of elements cannot tell its two sides apart, on either link. */
import { geometryOf, toDegrees, wrapDeg } from './geometry.js';
import { elementsInUse } from './response.js';
import type { ArraySettings } from './settings.js';

/** Of the array's length. */
const MAX_BEND = 0.001;

/** The azimuth of the line that the elements in use are on, if they are on one. */
function axisDeg(array: ArraySettings): number | undefined {
  const { positions } = geometryOf(array);
  const offsets = elementsInUse(array.antennas, array.excludeAntennas)
    .map((k) => positions[k])
    .map(([x, y], _, [[x0, y0]]) => [x - x0, y - y0]);
  const [x, y] = offsets.reduce((a, b) => (Math.hypot(...b) > Math.hypot(...a) ? b : a));
  const isLine = offsets.every(([u, v]) => Math.abs(u * y - v * x) < MAX_BEND * (x * x + y * y));
  return isLine ? toDegrees(Math.atan2(-y, x)) : undefined;
}

/** Throws a `RangeError` for an azimuth behind a line array, whose beam would go to the front. */
export function requireInFront(array: ArraySettings, azimuthDeg?: number | null): void {
  if (typeof azimuthDeg !== 'number' || !(Math.abs(azimuthDeg) <= 180)) return;
  const [lowDeg, highDeg] = array.scanDeg ?? [-90, 90];
  const axis = axisDeg(array);
  if (axis === undefined || (azimuthDeg >= lowDeg && azimuthDeg <= highDeg)) return;
  const imageDeg = wrapDeg(2 * axis - azimuthDeg);
  const offDeg = (deg: number): number => Math.abs(wrapDeg(deg - (lowDeg + highDeg) / 2));
  if (offDeg(imageDeg) > offDeg(azimuthDeg) - 1e-6) return;
  throw new RangeError(
    `azimuth: expected one in front of the line array, got ${azimuthDeg}°, which would beam at ` +
      `${Number(imageDeg.toFixed(1))}°. Azimuths count from broadside, not from north`,
  );
}
