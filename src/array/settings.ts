import { z } from 'zod';
import { type Band, BAND_NAMES } from '../gsm/bands.js';
import type { Calibration } from './calibration.js';
import { type ArrayShape, MAX_ANTENNAS } from './geometry.js';

/** The part of a sector's settings that describes its array. */
export interface ArraySettings extends ArrayShape {
  readonly band: Band;
  readonly scanDeg?: readonly [lowest: number, highest: number];
  readonly excludeAntennas: readonly number[];
  readonly calibration?: Calibration;
}

const coordinateM = z.number().min(-10).max(10);

/** The ranges of the settings that a calibration stores too. */
export const arrayFields = {
  band: z.enum(BAND_NAMES),
  spacingM: z.number().min(0.001).max(1),
  spacingWavelengths: z.number().min(0.1).max(2),
  positionsM: z
    .array(z.tuple([coordinateM, coordinateM]))
    .min(1)
    .max(MAX_ANTENNAS),
};
