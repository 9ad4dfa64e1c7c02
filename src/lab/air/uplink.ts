/** What the array receives: each burst through its paths, and noise. */
import { fromDb } from '../../array/decibels.js';
import { carrierOf } from '../../gsm/bands.js';
import type { Random } from '../../simulation/random.js';
import type { TrxConfig } from '../../trx/config.js';
import { type Air, nativeAir } from '../../trx/native.js';
import type { Transmission } from '../mobile/channels.js';
import { CELL } from '../plan.js';
import { type Place, ROUND_TRIP_SYMBOLS } from './place.js';
import {
  FRAME_SAMPLES,
  Noise,
  SAMPLE_RATE_HZ,
  SAMPLES_PER_SYMBOL,
  sendThrough,
  uplinkPlace,
} from './stream.js';

/** A mobile's mean level at one element, against full scale, and against the noise. */
const LEVEL_DB = -40;
const SNR_DB = 20;
/** Each piece of the stream ends this long before a frame does, ahead of any ramp of the next. */
const EARLY_SAMPLES = 6 * SAMPLES_PER_SYMBOL;

export class UplinkAir {
  readonly #air: Air;
  readonly #noise: Noise;

  constructor(
    private readonly config: TrxConfig,
    random: Random,
  ) {
    this.#air = nativeAir(config.antennas, SAMPLE_RATE_HZ);
    this.#noise = new Noise(fromDb(LEVEL_DB - SNR_DB), random);
  }

  /** All of the transmissions are on one carrier, in a frame after frame 0. */
  add(frame: number, from: Place, transmissions: readonly Transmission[], aboveDb = 0): void {
    const { uplinkHz } = carrierOf(CELL.band, transmissions[0].arfcn)!;
    const paths = from.paths(uplinkHz);
    for (const { timeslot, bits, advanceSymbols } of transmissions) {
      sendThrough(this.#air, paths, {
        place: uplinkPlace(frame, timeslot) + ROUND_TRIP_SYMBOLS - advanceSymbols,
        offsetHz: uplinkHz - this.config.rx_center_hz,
        bits,
        amplitude: Math.sqrt(fromDb(LEVEL_DB + aboveDb)),
      });
    }
  }

  /** The stream's next piece, [sample][antenna][I, Q]. Frames must come in turn, from 0. */
  take(frame: number): Float32Array {
    const count = FRAME_SAMPLES - (frame === 0 ? EARLY_SAMPLES : 0);
    const samples = new Float32Array(2 * this.config.antennas * count);
    this.#air.take(samples);
    this.#noise.addTo(samples);
    return samples;
  }
}
