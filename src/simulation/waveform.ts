/** Sums GMSK bursts, each through its own channel, into one timeslot's samples. */
import type { Bits } from '../gsm/bursts.js';
import { addTurned } from '../gsm/quarter-turns.js';
import {
  MAIN_PULSE,
  PULSE_LEAD_SYMBOLS,
  PULSE_SYMBOLS,
  SECOND_PULSE,
  STEPS_PER_SYMBOL,
} from './pulses.js';
import { MAX_GROUPS, type Paths } from './rays.js';

/** Which samples of a timeslot are wanted. */
export interface Span {
  readonly antennas: number;
  /** 1, 2 or 4. */
  readonly samplesPerSymbol: number;
  /** The burst bit of the first sample. */
  readonly firstSymbol: number;
  readonly symbols: number;
}

const MAX_TAPS = 256;
const MAX_BITS = 160;
// Room for any burst with zeros all round it, so that the inner loop needs no bounds of its own.
const SIGNS_MARGIN = 512;
const SIGNS_LENGTH = 3 * SIGNS_MARGIN;
const LEAD_STEPS = PULSE_LEAD_SYMBOLS * STEPS_PER_SYMBOL;

/**
 * The sum is kept derotated by j^−k. There the symbols of pulses.ts are plain signs, and a burst
 * is a real convolution with taps that are turned once.
 */
export class Waveform {
  readonly #lanes: number;
  readonly #sum: Float64Array;
  readonly #samples: Float64Array;
  /** The main pulse's signs, then the second's. */
  readonly #signs = new Float64Array(2 * SIGNS_LENGTH);
  readonly #taps: Float64Array;
  /** For each tap, the sign that it multiplies in the first sample. */
  readonly #firstSign = new Int32Array(MAX_TAPS);
  readonly #pathPowers = new Float64Array(MAX_GROUPS);

  /** Taps weaker than this at one element are left out: they would be lost in the noise. */
  floor = 0;

  constructor(readonly span: Span) {
    this.#lanes = 2 * span.antennas;
    this.#sum = new Float64Array(span.symbols * span.samplesPerSymbol * this.#lanes);
    this.#samples = new Float64Array(this.#sum.length);
    this.#taps = new Float64Array(MAX_TAPS * this.#lanes);
  }

  /** Adds a burst whose bit 0 comes `delaySymbols` late by the direct path. */
  add(bits: Bits, paths: Paths, amplitude = 1, delaySymbols = 0): void {
    const { delaySteps, vectors } = paths;
    const { samplesPerSymbol } = this.span;
    const lanes = this.#lanes;
    const powers = this.#pathPowers;
    let latestSteps = 0;
    for (let path = 0; path < delaySteps.length; path++) {
      let energy = 0;
      for (let at = path * lanes; at < (path + 1) * lanes; at++)
        energy += vectors[at] * vectors[at];
      powers[path] = (amplitude * amplitude * energy) / paths.antennas;
      latestSteps = Math.max(latestSteps, delaySteps[path]);
    }
    this.#setSigns(bits);
    const lateSteps = Math.round(delaySymbols * STEPS_PER_SYMBOL);
    const firstLag = Math.floor(delaySymbols) - PULSE_LEAD_SYMBOLS;
    const endLag = firstLag + PULSE_SYMBOLS + 1 + Math.ceil(latestSteps / STEPS_PER_SYMBOL);

    for (let phase = 0; phase < samplesPerSymbol; phase++) {
      let count = 0;
      for (let train = 0; train < 2; train++) {
        const pulse = train ? SECOND_PULSE : MAIN_PULSE;
        for (let lag = firstLag; lag < endLag; lag++) {
          const step = (lag + phase / samplesPerSymbol) * STEPS_PER_SYMBOL + LEAD_STEPS - lateSteps;
          let power = 0;
          for (let path = 0; path < delaySteps.length; path++) {
            const at = (step - delaySteps[path]) | 0;
            if (at >= 0 && at < pulse.length) power += powers[path] * pulse[at] * pulse[at];
          }
          if (power <= this.floor) continue;
          const tap = this.#newTap(count++, train, lag);
          for (let path = 0; path < delaySteps.length; path++) {
            const at = (step - delaySteps[path]) | 0;
            if (at < 0 || at >= pulse.length) continue;
            const size = amplitude * pulse[at];
            addTurned(this.#taps, tap, vectors, path * lanes, lanes, size, -lag - train);
          }
        }
      }
      this.#convolve(count, phase);
    }
  }

  /**
   * Adds a burst through an impulse response that holds the pulse already: [tap][antenna][re, im],
   * a symbol apart from `firstLag` on. Only for one sample a symbol. Zetterberg (2.2).
   */
  addThroughTaps(bits: Bits, taps: Float64Array, amplitude: number, firstLag: number): void {
    const lanes = this.#lanes;
    this.#setSigns(bits);
    for (let i = 0; i * lanes < taps.length; i++) {
      const tap = this.#newTap(i, 0, firstLag + i);
      addTurned(this.#taps, tap, taps, i * lanes, lanes, amplitude, -firstLag - i);
    }
    this.#convolve(taps.length / lanes, 0);
  }

  /** The sum so far as plain baseband, valid until the next call; then starts an empty slot. */
  finish(): Float64Array {
    const { samplesPerSymbol, firstSymbol, symbols } = this.span;
    const stride = samplesPerSymbol * this.#lanes;
    this.#samples.fill(0);
    for (let q = 0; q < symbols; q++) {
      addTurned(this.#samples, q * stride, this.#sum, q * stride, stride, 1, firstSymbol + q);
    }
    this.#sum.fill(0);
    return this.#samples;
  }

  #setSigns(bits: Bits): void {
    const signs = this.#signs;
    for (let k = 0, at = SIGNS_MARGIN; k < MAX_BITS; k++, at++) {
      signs[at] = k < bits.length ? 1 - 2 * bits[k] : 0;
      signs[at + SIGNS_LENGTH] = signs[at] * signs[at - 1] * signs[at - 2];
    }
  }

  #newTap(index: number, train: number, lag: number): number {
    this.#firstSign[index] = train * SIGNS_LENGTH + SIGNS_MARGIN + this.span.firstSymbol - lag;
    const taps = this.#taps;
    const start = index * this.#lanes;
    for (let at = start; at < start + this.#lanes; at++) taps[at] = 0;
    return start;
  }

  /** Four taps at a time, which saves three of every four stores. */
  #convolve(count: number, phase: number): void {
    const { symbols, samplesPerSymbol } = this.span;
    const [lanes, sum, signs, taps] = [this.#lanes, this.#sum, this.#signs, this.#taps];
    const stride = samplesPerSymbol * lanes;
    while (count % 4) this.#newTap(count++, 0, 0);
    for (let i = 0; i < count; i += 4) {
      const a = this.#firstSign[i];
      const b = this.#firstSign[i + 1];
      const c = this.#firstSign[i + 2];
      const d = this.#firstSign[i + 3];
      for (let lane = 0; lane < lanes; lane += 2) {
        const tap = i * lanes + lane;
        const aRe = taps[tap];
        const aIm = taps[tap + 1];
        const bRe = taps[tap + lanes];
        const bIm = taps[tap + lanes + 1];
        const cRe = taps[tap + 2 * lanes];
        const cIm = taps[tap + 2 * lanes + 1];
        const dRe = taps[tap + 3 * lanes];
        const dIm = taps[tap + 3 * lanes + 1];
        for (let q = 0, at = phase * lanes + lane; q < symbols; q++, at += stride) {
          const sa = signs[a + q];
          const sb = signs[b + q];
          const sc = signs[c + q];
          const sd = signs[d + q];
          sum[at] += sa * aRe + sb * bRe + sc * cRe + sd * dRe;
          sum[at + 1] += sa * aIm + sb * bIm + sc * cIm + sd * dIm;
        }
      }
    }
  }
}

/** What a channel sounder reads: [tap][antenna][re, im], from `firstLag` symbols on (2.3). */
export function impulseResponse(
  { antennas, delaySteps, vectors }: Paths,
  firstLag: number,
  taps: number,
  tapsPerSymbol = 1,
): Float64Array {
  const lanes = 2 * antennas;
  const response = new Float64Array(taps * lanes);
  for (let tap = 0; tap < taps; tap++) {
    const step = (firstLag + tap / tapsPerSymbol) * STEPS_PER_SYMBOL + LEAD_STEPS;
    delaySteps.forEach((delay, path) => {
      const size = MAIN_PULSE[step - delay] ?? 0;
      addTurned(response, tap * lanes, vectors, path * lanes, lanes, size, 0);
    });
  }
  return response;
}
