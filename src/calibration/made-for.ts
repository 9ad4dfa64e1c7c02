/** The array that a calibration was made for. Its gains steer wrongly on any other. */
import type { CalibratedArray, Calibration } from '../array/calibration.js';
import { electricalPositions, geometryOf } from '../array/geometry.js';
import type { ArraySettings } from '../array/settings.js';
import { bandMiddle, DEFAULT_BAND } from '../gsm/bands.js';

/** The variants of GSM 900 are within this of each other. The next band is 7% away. */
const MAX_DETUNING = 0.03;
/** At most 7° of phase. */
const MAX_SHIFT_WAVELENGTHS = 0.02;

type Stated = CalibratedArray & { antennas?: number; calibration?: Calibration };

function shapeOf({ spacingM, spacingWavelengths, positionsM }: Stated): Stated | undefined {
  if (positionsM) return { positionsM };
  if (spacingM !== undefined) return { spacingM };
  return spacingWavelengths === undefined ? undefined : { spacingWavelengths };
}

/** Options with what they leave out of the array taken from their calibration. */
export function withCalibratedArray<T extends Stated>(options: T): T {
  if (!options.calibration?.array) return options;
  const { antennas, array } = options.calibration;
  return {
    ...options,
    ...(shapeOf(options) ?? shapeOf(array)),
    antennas: options.antennas ?? options.positionsM?.length ?? antennas,
    band: options.band ?? array.band,
  };
}

/**
 * What a new calibration stores: all that was stated, and a default only where it went into the
 * gains. A tone, or a source at a line's broadside, gives the same gains at any spacing.
 */
export function arrayToStore(options: Stated, sourceAzimuthDeg?: number): Stated | undefined {
  const stated = withCalibratedArray(options);
  const mattered = sourceAzimuthDeg !== undefined && Boolean(sourceAzimuthDeg || stated.positionsM);
  const shape = shapeOf(stated) ?? (mattered ? { spacingWavelengths: 0.5 } : undefined);
  const band = stated.band ?? (mattered && !shape?.spacingWavelengths ? DEFAULT_BAND : undefined);
  return band ? { band, ...shape } : shape;
}

export function describeSpacing({
  spacingM,
  spacingWavelengths = 0.5,
  positionsM,
}: Stated): string {
  if (positionsM) return `elements at ${JSON.stringify(positionsM)} m`;
  return `elements ${spacingM ? `${spacingM} m` : `${spacingWavelengths} λ`} apart`;
}

/** Why a calibration of the right size is not for this array, if it is not. */
export function arrayMismatch(settings: ArraySettings): string | undefined {
  const { antennas, band, calibration: { array = {} } = {} } = settings;
  const remedy = "Give the calibration's own, or calibrate again";
  const { uplinkHz } = bandMiddle(band);
  if (Math.abs(bandMiddle(array.band ?? band).uplinkHz / uplinkHz - 1) > MAX_DETUNING) {
    return `expected one made for ${band}, got one for ${array.band}. ${remedy}`;
  }
  if (!shapeOf(array)) return undefined;
  const [given, stored] = [settings, { antennas, ...array }].map((shape) =>
    electricalPositions(geometryOf(shape), uplinkHz).map(([x, y], _, [[x0, y0]]) => [
      x - x0,
      y - y0,
    ]),
  );
  const isNear = ([x, y]: number[], k: number): boolean =>
    Math.hypot(x - stored[k][0], y - stored[k][1]) <= MAX_SHIFT_WAVELENGTHS;
  if (given.every(isNear)) return undefined;
  return `expected one made for ${describeSpacing(settings)}, got one for ${describeSpacing(array)}. ${remedy}`;
}
