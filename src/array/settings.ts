import type { Band } from '../gsm/bands.js';
import type { Calibration } from './calibration.js';
import type { ArrayShape } from './geometry.js';

/** The part of a sector's settings that describes its array. */
export interface ArraySettings extends ArrayShape {
  readonly band: Band;
  readonly scanDeg?: readonly [lowest: number, highest: number];
  readonly excludeAntennas: readonly number[];
  readonly calibration?: Calibration;
}
