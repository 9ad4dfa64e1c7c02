/** Finds out which training sequences a file of bursts holds, from a sample of its bursts. */
import { DUMMY_MIDAMBLE, TAPS, TRAINING_BITS, TRAINING_SEQUENCES } from '../gsm/bursts.js';
import type { BurstShape } from './burst-shape.js';
import { type SampleSource, swapIq, toFloats } from './sample-file.js';
import { energyOf, trainingTaps, windowOf } from './training-taps.js';

export interface TrainingFit {
  /** Undefined for the dummy burst. */
  readonly tsc?: number;
  /** It fits only with I and Q exchanged, which mirrors every azimuth. */
  readonly iqSwapped: boolean;
  /** Of the bursts that were looked at. */
  readonly share: number;
}

const PLACES = 16;
const BURSTS_A_PLACE = 32;
const BURSTS_JUDGED = 64;
/** Chance gives each of the 66 candidates 1.5% of the bursts, and a stream cut blindly 7%. */
const LEAST_SHARE = 0.11;
const LEAST_BURSTS = 4;
/** The share of a burst's power in its best tap: 0.75 when clean, and 0.35 with a wrong TSC. */
const CLEAR_FIT = 0.5;
const LEAST_FIT = 0.08;

const CANDIDATES = [...TRAINING_SEQUENCES, DUMMY_MIDAMBLE];

/** Takes each branch's mean out, so that DC votes for nothing. */
function withoutDc(window: Float32Array, width: number): Float32Array {
  for (let lane = 0; lane < width; lane++) {
    let sum = 0;
    for (let i = lane; i < window.length; i += width) sum += window[i];
    for (let i = lane; i < window.length; i += width) window[i] -= (sum * width) / window.length;
  }
  return window;
}

/** From places all over the file. The louder half is kept, since a mobile may be silent for long. */
function sampleWindows(source: SampleSource, shape: BurstShape): Float32Array[] {
  const { antennas } = source;
  const { samplesPerBurst } = shape;
  const total = Math.floor(source.length / samplesPerBurst);
  const step = Math.max(BURSTS_A_PLACE, Math.ceil(total / PLACES));
  const found: { window: Float32Array; energy: number }[] = [];
  for (let first = 0; first < total; first += step) {
    const count = Math.min(BURSTS_A_PLACE, total - first);
    const samples = toFloats(source.read(first * samplesPerBurst, count * samplesPerBurst));
    for (let row = 0; row < count; row++) {
      const burst = samples.subarray(2 * antennas * samplesPerBurst * row);
      const window = withoutDc(windowOf(burst, antennas, shape), 2 * antennas);
      const energy = energyOf(window);
      if (energy > 0 && energy < Infinity) found.push({ window, energy });
    }
  }
  const loud = Math.min(found.length, Math.max(BURSTS_JUDGED, found.length / 2));
  found.sort((a, b) => b.energy - a.energy);
  const judged = Math.min(found.length, BURSTS_JUDGED);
  return Array.from({ length: judged }, (_, k) => found[Math.floor((k * loud) / judged)].window);
}

/** The candidate that explains most of a window, with swapped ones after the plain ones. */
function bestCandidate(window: Float32Array, width: number): { index: number; fit: number } {
  const taps = new Float32Array(TAPS * width);
  const powers = Array.from(
    { length: TAPS },
    (_, tap) => energyOf(window, tap * width, (tap + TRAINING_BITS) * width) / TRAINING_BITS,
  );
  const best = { index: 0, fit: 0 };
  [window, swapIq(window.slice())].forEach((samples, swapped) => {
    CANDIDATES.forEach((bits, k) => {
      trainingTaps(samples, bits, taps);
      for (let tap = 0; tap < TAPS; tap++) {
        const fit = energyOf(taps, tap * width, (tap + 1) * width) / powers[tap];
        if (fit > best.fit) [best.index, best.fit] = [swapped * CANDIDATES.length + k, fit];
      }
    });
  });
  return best;
}

/** The sequences that stand out, the commonest first. Noise gives none. */
export function surveyBursts(source: SampleSource, shape: BurstShape): TrainingFit[] {
  const winners = sampleWindows(source, shape).map((w) => bestCandidate(w, 2 * source.antennas));
  return [...new Set(winners.map(({ index }) => index))]
    .flatMap((index) => {
      const won = winners.filter((each) => each.index === index && each.fit >= LEAST_FIT);
      const share = won.length / winners.length;
      const sure = won.length >= LEAST_BURSTS || won.some(({ fit }) => fit >= CLEAR_FIT);
      const k = index % CANDIDATES.length;
      const tsc = k < TRAINING_SEQUENCES.length ? k : undefined;
      return sure && share >= LEAST_SHARE ? [{ tsc, iqSwapped: k !== index, share }] : [];
    })
    .sort((a, b) => b.share - a.share);
}
