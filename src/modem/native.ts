/** The modem's part of the addon. native/addon/modem_binding.cpp is the other side. */
import { addon, chosenSimd } from '../addon/load.js';
import { ACCESS_SYNC_SEQUENCES, signsOf, TRAINING_SEQUENCES } from '../gsm/bursts.js';

export const SEQUENCE_SIGNS = {
  training: signsOf(TRAINING_SEQUENCES.flat()),
  access: signsOf(ACCESS_SYNC_SEQUENCES.flat()),
};

/** What the receiver makes of one slot. Every number is finite. */
export interface Reception {
  readonly detected: boolean;
  /** The training sequence, or which of an access burst's three. */
  readonly sequence: number;
  /** Of the strongest path. Late is positive. */
  readonly toaSymbols: number;
  /** Of all that the mean element hears, against a magnitude of 1. */
  readonly levelDb: number;
  /** After combining. Noise counts as interference. */
  readonly ciDb: number;
  readonly offsetHz: number;
  /** 148 of them: 127 is a sure 0 and −127 a sure 1. An access burst has zeros after its 88. */
  readonly softBits: Int8Array;
}

/**
 * `samples` are [sample][antenna][I, Q], from the centre of bit `firstSymbol` on. A slot is
 * demodulated whether or not a burst is detected in it.
 */
export interface Receiver {
  normalBurst(samples: Float32Array, firstSymbol: number, tsc: number): Reception;
  /** Looks for the first `sequences` of the three. */
  accessBurst(samples: Float32Array, firstSymbol: number, sequences: number): Reception;
}

export interface Modulator {
  /**
   * Up to 148 bits give GMSK, and 444 give 8-PSK. Fills `out` with [I, Q] from `firstSymbol`
   * symbols after the centre of symbol 0.
   */
  modulate(bits: Uint8Array, firstSymbol: number, out: Float32Array): void;
}

interface ModemAddon {
  Receiver: new (
    simd: string,
    antennas: number,
    samplesPerSymbol: number,
    sequences: typeof SEQUENCE_SIGNS,
  ) => Receiver;
  Modulator: new (sampleRateHz: number) => Modulator;
}

const modemAddon = (): ModemAddon => addon() as unknown as ModemAddon;

/** Samples at 2 or 4 a symbol go through the channel filter first. */
export const createReceiver = (
  antennas: number,
  samplesPerSymbol = 1,
  simd = chosenSimd(),
): Receiver => new (modemAddon().Receiver)(simd, antennas, samplesPerSymbol, SEQUENCE_SIGNS);

export const createModulator = (sampleRateHz: number): Modulator =>
  new (modemAddon().Modulator)(sampleRateHz);
