/** The framer's part of the addon. native/addon/framer_binding.cpp is the other side. */
import { addon, chosenSimd } from '../addon/load.js';
import { type Bits, DUMMY_MIDAMBLE, TRAINING_SEQUENCES } from '../gsm/bursts.js';
import { mirroredRivals } from './mirror.js';

export interface NativeBursts {
  /** Timeslots since the stream began. */
  readonly slot: Float64Array;
  /** Symbols from the start of the stream to bit 0. */
  readonly startSymbols: Float64Array;
  readonly windows: Float32Array;
}

export interface NativeStatus {
  readonly locked: boolean;
  readonly locks: number;
  readonly bursts: number;
  readonly emptySlots: number;
  readonly meanFit: number;
  readonly carrierOffsetHz: number;
  readonly clockDriftPpm: number;
  /** The phase steps into each bit, summed over the first `turnsBursts` bursts. */
  readonly turns: Float32Array;
  readonly turnsBursts: number;
}

export interface NativeFramer {
  push(bytes: Uint8Array, isFloat: boolean): void;
  skip(samples: number): void;
  finish(): void;
  /** The bursts cut since the last call. */
  take(): NativeBursts | undefined;
  status(): NativeStatus;
}

interface FramerAddon {
  Framer: new (
    simd: string,
    antennas: number,
    sampleRateHz: number,
    /** 26 bits each: the wanted sequence, then its rivals. */
    sequences: Uint8Array,
  ) => NativeFramer;
}

/** `wanted`, then what a framer must tell it from: its mirror images, set 1 and the dummy burst. */
export function framerSequences(wanted: Bits): Uint8Array {
  const rivals = [...TRAINING_SEQUENCES.slice(0, 8), DUMMY_MIDAMBLE].filter((s) => s !== wanted);
  return Uint8Array.from([wanted, ...mirroredRivals(wanted), ...rivals].flat());
}

export function nativeFramer(antennas: number, sampleRateHz: number, wanted: Bits): NativeFramer {
  const { Framer } = addon() as unknown as FramerAddon;
  return new Framer(chosenSimd(), antennas, sampleRateHz, framerSequences(wanted));
}
