/** From the frequency that a radio is tuned to, to GSM's band and ARFCN. */
import { ARFCN_COUNT, type Band, bandMiddle, carrierOf } from './bands.js';

const BANDS: readonly Band[] = ['gsm850', 'gsm900', 'dcs1800', 'pcs1900'];
const HALF_CARRIER_HZ = 100_000;

/** The ARFCN whose uplink this is, if there is one in the band. */
export function uplinkArfcn(band: Band, frequencyHz: number): number | undefined {
  for (let arfcn = 0; arfcn < ARFCN_COUNT; arfcn++) {
    const uplinkHz = carrierOf(band, arfcn)?.uplinkHz ?? NaN;
    if (Math.abs(uplinkHz - frequencyHz) <= HALF_CARRIER_HZ) return arfcn;
  }
  return undefined;
}

export function nearestBand(frequencyHz: number): Band {
  const distance = (band: Band): number => Math.abs(bandMiddle(band).uplinkHz - frequencyHz);
  const holding = BANDS.find((band) => uplinkArfcn(band, frequencyHz) !== undefined);
  return holding ?? BANDS.toSorted((a, b) => distance(a) - distance(b))[0];
}

/** Further off than this, the stated frequency is an IF or a placeholder. */
const MAX_TUNING_RATIO = 4;

export function isOnTheAir(frequencyHz: number, band: Band): boolean {
  const ratio = frequencyHz / bandMiddle(band).uplinkHz;
  return ratio > 1 / MAX_TUNING_RATIO && ratio < MAX_TUNING_RATIO;
}
