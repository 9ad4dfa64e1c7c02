/** What the frequency that a radio reports says of its array and its settings. */
import type { ArraySettings } from '../array/settings.js';
import { bandMiddle, carrierOf } from '../gsm/bands.js';
import { isOnTheAir, nearestBand, uplinkArfcn } from '../gsm/tuning.js';
import type { Finding } from './finding.js';

/** A radio may round one frequency differently from one tag to the next. */
const SAME_HZ = 10;
/** An error this small in the frequency moves a beam at 45° by 0.3°. */
const HARMLESS_ERROR = 0.005;

/** Where a radio says that its carrier is, and the ARFCN that the settings gave for it. */
export interface Tuning {
  readonly carrierHz: number;
  readonly statedArfcn?: number;
}

const megahertz = (hz: number): string => `${Number((hz / 1e6).toFixed(6))} MHz`;

export const isRetune = (fromHz = NaN, toHz = NaN): boolean => Math.abs(toHz - fromHz) > SAME_HZ;

export const retuned = (fromHz: number, toHz: number): Finding => ({
  code: 'retuned',
  message:
    `the radio was retuned from ${megahertz(fromHz)} to ${megahertz(toHz)}, which scrambles its ` +
    "receivers' phases, so the calibration is stale: calibrate anew at this frequency",
});

/** Where an array in metres is steered for a frequency that its carrier is not on. */
export function bandFinding(
  { band, spacingM, positionsM }: ArraySettings,
  { carrierHz, statedArfcn }: Tuning,
): Finding | undefined {
  const isUsed = uplinkArfcn(band, carrierHz) !== undefined;
  if (isUsed || !(spacingM ?? positionsM) || !isOnTheAir(carrierHz, band)) return undefined;
  const { uplinkHz } = carrierOf(band, statedArfcn ?? NaN) ?? bandMiddle(band);
  if (Math.abs(carrierHz / uplinkHz - 1) < HARMLESS_ERROR) return undefined;
  const other = nearestBand(carrierHz);
  const remedy =
    uplinkArfcn(other, carrierHz) === undefined
      ? 'give the spacing in wavelengths, with --spacing-wavelengths'
      : `give --band ${other}`;
  const message =
    `the radio says that the carrier is at ${megahertz(carrierHz)}, outside the uplink of ${band}, ` +
    `but azimuths are worked out for ${megahertz(uplinkHz)}: ${remedy}`;
  return { code: 'wrong_band', message };
}
