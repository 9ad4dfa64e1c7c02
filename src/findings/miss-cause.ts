/** Why one burst was not detected: it tries each mistake that a front end is likely to make. */
import { energyOf, removeDc } from '../array/training-taps.js';
import {
  signsOf,
  TRAINING_BITS,
  TRAINING_FIRST_BIT,
  TRAINING_SEQUENCES,
  WINDOW_FIRST_BIT,
  WINDOW_SYMBOLS,
} from '../gsm/bursts.js';
import { SYMBOL_RATE_HZ } from '../gsm/frames.js';
import type { BurstBatch } from '../wire/batches.js';
import type { BurstLayout } from '../wire/layout.js';

export interface MissCause {
  readonly kind: 'tsc' | 'swapped' | 'timing' | 'offset' | 'dc';
  /** The TSC on the air, the symbols late or the offset in kHz. 0 for the other two. */
  readonly value: number;
}

const SIGNS = TRAINING_SEQUENCES.map(signsOf);
const ON_TIME = TRAINING_FIRST_BIT - WINDOW_FIRST_BIT;
/** A clean burst has 0.75 of its power in one tap, and other bits seldom reach this. */
const CLEAR_FIT = 0.55;
/** A mistake must explain this much more than the burst as it was labelled. */
const LEAD = 1.15;
/** Half of what one wrong bit takes from a fit. */
const TWIN_MARGIN = 0.08;
/** The detector takes this many symbols either way. */
const SLACK_SYMBOLS = 4;
/** Leaves 19 training bits in the window. */
const MOST_SYMBOLS = 12;
const MOST_OFFSET_KHZ = 24;
/** Less than this is no reason for a miss. */
const LEAST_OFFSET_KHZ = 2;
const LEAST_DC_SHARE = 0.2;
/** Of two elements' power: 3 dB of SNR gives about this, and noise once in a thousand times. */
const LEAST_COMMON_SHARE = 0.35;

/**
 * Whether the middle two of `elements` hear the same, DC aside. It reads a normal burst in place,
 * which lets an idle slot be passed over for a small part of what `causeOfMiss` costs.
 */
export function sharesSignal(
  batch: BurstBatch,
  layout: BurstLayout,
  row: number,
  elements: readonly number[],
): boolean {
  if (elements.length < 2) return elements.length === 1;
  const { buffer, byteOffset, byteLength } = batch.samples;
  const view = new DataView(buffer, byteOffset, byteLength);
  const isFloat = batch.sampleFormat === 'cf32';
  const value = (at: number): number =>
    isFloat ? view.getFloat32(4 * at, true) : view.getInt16(2 * at, true);
  const a = 2 * elements[(elements.length >> 1) - 1];
  const b = 2 * elements[elements.length >> 1];
  const { samplesPerBurst, samplesPerSymbol, firstSymbol } = layout;
  const step = 2 * batch.antennas * samplesPerSymbol;
  let at = 2 * batch.antennas * row * samplesPerBurst + (WINDOW_FIRST_BIT - firstSymbol) * step;
  let re = 0;
  let im = 0;
  let powerA = 0;
  let powerB = 0;
  // Differences of neighbouring symbols hold no DC.
  for (let n = 0; n < WINDOW_SYMBOLS; n += 2, at += 2 * step) {
    const p = value(at + a) - value(at + step + a);
    const q = value(at + a + 1) - value(at + step + a + 1);
    const r = value(at + b) - value(at + step + b);
    const s = value(at + b + 1) - value(at + step + b + 1);
    re += p * r + q * s;
    im += q * r - p * s;
    powerA += p * p + q * q;
    powerB += r * r + s * s;
  }
  return re * re + im * im > LEAST_COMMON_SHARE * powerA * powerB;
}

/** The weights that gather the strongest signal, whatever the array, by one power iteration. */
function combiner(x: Float32Array, antennas: number): Float64Array {
  const width = 2 * antennas;
  const energies = new Float64Array(antennas);
  for (let at = 0; at < x.length; at += width) {
    for (let i = 0; i < width; i++) energies[i >> 1] += x[at + i] * x[at + i];
  }
  const loudest = 2 * energies.indexOf(Math.max(...energies));
  const weights = new Float64Array(width);
  for (let at = 0; at < x.length; at += width) {
    const re = x[at + loudest];
    const im = x[at + loudest + 1];
    for (let i = 0; i < width; i += 2) {
      weights[i] += x[at + i] * re + x[at + i + 1] * im;
      weights[i + 1] += x[at + i + 1] * re - x[at + i] * im;
    }
  }
  return weights;
}

/** The strongest signal, [symbol][re, im], or undefined if the elements share none. */
function strongestSignal(x: Float32Array, antennas: number): Float64Array | undefined {
  const weights = combiner(x, antennas);
  const y = new Float64Array(2 * WINDOW_SYMBOLS);
  for (let n = 0, at = 0; n < y.length; n += 2) {
    for (let i = 0; i < weights.length; i += 2, at += 2) {
      y[n] += x[at] * weights[i] + x[at + 1] * weights[i + 1];
      y[n + 1] += x[at + 1] * weights[i] - x[at] * weights[i + 1];
    }
  }
  const share = energyOf(y) / (energyOf(weights) * energyOf(x));
  // Noise gives a little over one element's share.
  return share >= Math.min(0.5, 0.2 + 1 / antennas) ? y : undefined;
}

/** Takes out GMSK's quarter turn a symbol, and `offsetHz`. `mirror` −1 swaps I and Q first. */
function derotated(y: Float64Array, offsetHz: number, mirror = 1): Float64Array {
  const step = -2 * Math.PI * (0.25 + offsetHz / SYMBOL_RATE_HZ);
  const [stepRe, stepIm] = [Math.cos(step), Math.sin(step)];
  const z = new Float64Array(y.length);
  for (let n = 0, re = 1, im = 0; n < y.length; n += 2) {
    z[n] = y[n] * re - mirror * y[n + 1] * im;
    z[n + 1] = y[n] * im + mirror * y[n + 1] * re;
    const next = re * stepRe - im * stepIm;
    im = re * stepIm + im * stepRe;
    re = next;
  }
  return z;
}

/** The share of a derotated signal's power that a sequence explains, so many symbols late. */
function fitAt(z: Float64Array, tsc: number, late: number): number {
  const signs = SIGNS[tsc];
  const start = ON_TIME + late;
  const first = Math.max(0, -start);
  const end = Math.min(TRAINING_BITS, WINDOW_SYMBOLS - start);
  let re = 0;
  let im = 0;
  let energy = 0;
  for (let q = first, n = 2 * (start + first); q < end; q++, n += 2) {
    re += signs[q] * z[n];
    im += signs[q] * z[n + 1];
    energy += z[n] * z[n] + z[n + 1] * z[n + 1];
  }
  return (re * re + im * im) / (energy * (end - first));
}

function fitOnTime(z: Float64Array, tsc: number): number {
  let best = 0;
  for (let late = -SLACK_SYMBOLS; late <= SLACK_SYMBOLS; late++) {
    best = Math.max(best, fitAt(z, tsc, late));
  }
  return best;
}

/**
 * `window` is 36 symbols of [antenna][I, Q], and loses its DC. 'quiet' means that it tells
 * nothing, and undefined a signal that no mistake explains, such as an interferer's.
 */
export function causeOfMiss(
  window: Float32Array,
  antennas: number,
  tsc: number,
): MissCause | 'quiet' | undefined {
  const energy = energyOf(window);
  if (!(energy > 0 && energy < Infinity)) return 'quiet';
  const dcShare = 1 - energyOf(removeDc(window, antennas)) / energy;
  const y = strongestSignal(window, antennas);
  if (!y) return 'quiet';
  const z = derotated(y, 0);
  const asLabelled = fitOnTime(z, tsc);
  let best = Math.max(CLEAR_FIT, LEAD * asLabelled);
  let cause: MissCause | undefined;
  const attempt = (kind: MissCause['kind'], value: number, fit: number): void => {
    if (fit > best) [best, cause] = [fit, { kind, value }];
  };
  for (let size = SLACK_SYMBOLS + 1; size <= MOST_SYMBOLS; size++) {
    for (const late of [size, -size]) attempt('timing', late, fitAt(z, tsc, late));
  }
  for (let size = LEAST_OFFSET_KHZ; size <= MOST_OFFSET_KHZ; size += size < 10 ? 1 : 2) {
    for (const khz of [size, -size])
      attempt('offset', khz, fitOnTime(derotated(y, 1000 * khz), tsc));
  }
  for (let other = 0; other < SIGNS.length; other++) attempt('tsc', other, fitOnTime(z, other));
  const swapped = fitOnTime(derotated(y, 0, -1), tsc);
  // A sequence's mirror image may differ from another sequence only in a neighbouring data bit.
  if (cause && Math.abs(swapped - best) < TWIN_MARGIN * best) return 'quiet';
  attempt('swapped', 0, swapped);
  const isDc = asLabelled >= CLEAR_FIT && dcShare >= LEAST_DC_SHARE;
  return cause ?? (isDc ? { kind: 'dc', value: 0 } : undefined);
}

export function describeCause({ kind, value }: MissCause): string {
  const size = Math.abs(value);
  return {
    tsc:
      `the bursts hold TSC ${value}; label them so (tsc, or --tsc ${value}), unless the channel ` +
      "is idle and they are another cell's",
    swapped:
      'I and Q are swapped on all elements, which would mirror every azimuth; conjugate the ' +
      'samples in the front end, or read a file with --swap-iq',
    timing:
      `the bursts are ${size} symbols ${value > 0 ? 'late' : 'early'}; cut them that much ` +
      `${value > 0 ? 'later' : 'earlier'}, or correct first_symbol`,
    offset:
      `the carrier is about ${size} kHz too ${value > 0 ? 'high' : 'low'}; tune the receiver, ` +
      'or lock it to a better reference',
    dc: 'a large DC hides the bursts; remove it in the front end, or measure it with `beamd calibrate`',
  }[kind];
}
