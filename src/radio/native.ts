/** The framer's part of the addon. native/addon/framer_binding.cpp is the other side. */
import { addon, chosenSimd } from '../addon/load.js';
import {
  type Bits,
  DUMMY_MIDAMBLE,
  TRAINING_SEQUENCES,
  WINDOW_FIRST_BIT,
  WINDOW_SYMBOLS,
} from '../gsm/bursts.js';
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
  /** From where the carrier was expected. */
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

export interface StreamShape {
  readonly antennas: number;
  readonly sampleRateHz: number;
  /** How far above the stream's centre the carrier is expected. Default 0. */
  readonly offsetHz?: number;
}

/** The part of each burst that is cut, at one sample a symbol. */
export interface BurstPart {
  readonly firstSymbol: number;
  readonly samplesPerBurst: number;
}

const WINDOW: BurstPart = { firstSymbol: WINDOW_FIRST_BIT, samplesPerBurst: WINDOW_SYMBOLS };

interface FramerAddon {
  Framer: new (
    simd: string,
    settings: Required<StreamShape> & BurstPart,
    /** 26 bits each: the wanted sequence, then its rivals. */
    sequences: Uint8Array,
  ) => NativeFramer;
}

/** `wanted`, then what a framer must tell it from: its mirror images, set 1 and the dummy burst. */
export function framerSequences(wanted: Bits): Uint8Array {
  const rivals = [...TRAINING_SEQUENCES.slice(0, 8), DUMMY_MIDAMBLE].filter((s) => s !== wanted);
  return Uint8Array.from([wanted, ...mirroredRivals(wanted), ...rivals].flat());
}

export function nativeFramer(
  { antennas, sampleRateHz, offsetHz = 0 }: StreamShape,
  wanted: Bits,
  part: BurstPart = WINDOW,
): NativeFramer {
  const { Framer } = addon() as unknown as FramerAddon;
  return new Framer(
    chosenSimd(),
    { antennas, sampleRateHz, offsetHz, ...part },
    framerSequences(wanted),
  );
}
