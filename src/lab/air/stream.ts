/** What both directions of the air share: the radio's time, its noise, and bursts on paths. */
import { FRAME_SYMBOLS, SLOT_SYMBOLS, SYMBOL_RATE_HZ, TIMESLOTS } from '../../gsm/frames.js';
import type { Random } from '../../simulation/random.js';
import type { Air } from '../../trx/native.js';
import type { Path } from './place.js';

export const SAMPLES_PER_SYMBOL = 4;
export const SAMPLE_RATE_HZ = SAMPLES_PER_SYMBOL * SYMBOL_RATE_HZ;
export const FRAME_SAMPLES = SAMPLES_PER_SYMBOL * FRAME_SYMBOLS;

/** The centre of bit 0 at the array, in symbols. It is stated here apart from trx's own clock. */
export const uplinkPlace = (frame: number, timeslot: number): number =>
  (TIMESLOTS * frame + timeslot) * SLOT_SYMBOLS + 0.5;
export const downlinkPlace = (frame: number, timeslot: number): number =>
  uplinkPlace(frame, timeslot - 3);

export interface Burst {
  readonly place: number;
  readonly offsetHz: number;
  readonly bits: Uint8Array;
  readonly amplitude: number;
}

export function sendThrough(air: Air, paths: readonly Path[], burst: Burst): void {
  const { place, offsetHz, bits, amplitude } = burst;
  for (const { delaySymbols, gains } of paths) {
    air.send(place + delaySymbols, offsetHz, bits, gains, amplitude);
  }
}

const NOISE_FLOATS = 1 << 20;

/** White noise. Each piece is cut at random from one long draw, since drawing it anew is slow. */
export class Noise {
  readonly #floats = new Float32Array(NOISE_FLOATS);

  /** `power` is that within a bandwidth of the symbol rate. */
  constructor(
    power: number,
    private readonly random: Random,
  ) {
    const size = Math.sqrt((power * SAMPLES_PER_SYMBOL) / 2);
    for (let i = 0; i < NOISE_FLOATS; i++) this.#floats[i] = size * random.gaussian();
  }

  addTo(samples: Float32Array): void {
    const noise = this.#floats.subarray(this.random.below(NOISE_FLOATS - samples.length));
    for (let i = 0; i < samples.length; i++) samples[i] += noise[i];
  }
}
