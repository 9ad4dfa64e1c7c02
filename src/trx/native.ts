/** The transceiver's part of the addon. native/addon/trx_binding.cpp is the other side. */
import { addon, chosenSimd } from '../addon/load.js';
import { SEQUENCE_SIGNS } from '../modem/native.js';

/** Stands for the training sequence where an access burst is expected. */
export const ACCESS_BURST = -1;

/** Both streams of one run of a flowgraph. Places are in symbols, as in clock.ts. */
export interface Air {
  /** Received samples, [sample][antenna][I, Q] of float32. At most a frame between two `receive`. */
  append(bytes: Uint8Array): void;
  skip(samples: number): void;
  /** Whether all that `receive` needs of a burst at this place has come. */
  holds(place: number): boolean;
  /**
   * Demodulates the burst whose bit 0 is due at `place`, and tells whether there is one.
   * `measures` gets its level in dB of full scale, its lateness in symbols and its C/I in dB.
   */
  receive(
    place: number,
    offsetHz: number,
    tsc: number,
    measures: Float32Array,
    softBits: Uint8Array,
  ): boolean;
  /** The training window of the last slot that was received, as the daemon takes it. */
  window(out: Float32Array): void;
  /** Starts the transmitted stream anew at a sample. */
  seek(sample: number): void;
  /** Adds a burst. On antenna k it never passes `peak` times the magnitude of weight k. */
  send(
    place: number,
    offsetHz: number,
    bits: Uint8Array,
    weights: Float32Array,
    peak: number,
  ): void;
  /** Fills `out` with the next samples of the transmitted stream. */
  take(out: Float32Array): void;
}

interface TrxAddon {
  Air: new (simd: string, antennas: number, sampleRateHz: number, sequences: object) => Air;
}

export function nativeAir(antennas: number, sampleRateHz: number): Air {
  const { Air } = addon() as unknown as TrxAddon;
  return new Air(chosenSimd(), antennas, sampleRateHz, SEQUENCE_SIGNS);
}
