/**
 * Impulse responses from bursts that hold a known sounding sequence. Zetterberg 7.1.
 *
 * GMSK is close to s[k] = (1 − 2·bit[k])·j^k through a pulse. Turned back by j^−k, a burst is
 * therefore a real sequence through the channel, and every matrix here is real.
 */
import { Matrix, SingularValueDecomposition } from 'ml-matrix';
import { type Bits, TAPS } from '../../../gsm/bursts.js';
import { addTurned } from '../../../gsm/quarter-turns.js';
import type { RecordShape } from './records.js';

export const SEQUENCE_BITS = 63;

/** The symbols that hold nothing but the sequence, through any of the taps. */
const CLEAN_SYMBOLS = SEQUENCE_BITS - TAPS + 1;
/** A pseudo-random sequence has about 2. */
const MAX_CONDITION = 20;

export class SoundingSequence {
  readonly #signs: number[];
  /** [tap][clean symbol] */
  readonly #estimator: number[][];

  /** Throws unless the bits can tell all taps apart. */
  constructor(bits: Bits) {
    const signs = (this.#signs = bits.map((bit) => 1 - 2 * bit));
    const model = Array.from({ length: CLEAN_SYMBOLS }, (_, row) => [
      ...signs.slice(row, row + TAPS).reverse(),
      // The receiver's DC, which turns once the burst is turned back.
      Math.cos((Math.PI / 2) * row),
      Math.sin((Math.PI / 2) * row),
    ]);
    const decomposition = new SingularValueDecomposition(new Matrix(model));
    if (!(decomposition.condition < MAX_CONDITION)) {
      throw new Error(`sequence: it is too regular to tell ${TAPS} taps apart`);
    }
    this.#estimator = decomposition.inverse().to2DArray().slice(0, TAPS);
  }

  /** For each sample at which the sequence could start, the share of the power that it explains. */
  fits(record: Float32Array, { width, perSymbol }: RecordShape): Float64Array {
    const sum = new Float32Array(width);
    const powers = new Float64Array(record.length / width);
    record.forEach((value, at) => (powers[Math.floor(at / width)] += value * value));
    return new Float64Array(powers.length - (SEQUENCE_BITS - 1) * perSymbol).map((_, start) => {
      let energy = 0;
      sum.fill(0);
      for (let k = 0, sample = start; k < SEQUENCE_BITS; k++, sample += perSymbol) {
        addTurned(sum, 0, record, sample * width, width, this.#signs[k], -k);
        energy += powers[sample];
      }
      return sum.reduce((total, value) => total + value * value, 0) / (SEQUENCE_BITS * energy) || 0;
    });
  }

  /** The least-squares [tap][antenna][re, im], whose middle tap has the sequence at `start`. */
  response(record: Float32Array, { width, perSymbol }: RecordShape, start: number): Float32Array {
    const taps = new Float32Array(TAPS * width);
    const first = start + ((TAPS - 1) / 2) * perSymbol;
    for (let tap = 0; tap < TAPS; tap++) {
      const weights = this.#estimator[tap];
      for (let row = 0; row < CLEAN_SYMBOLS; row++) {
        const from = (first + row * perSymbol) * width;
        addTurned(taps, tap * width, record, from, width, weights[row], tap - row);
      }
    }
    return taps;
  }
}
