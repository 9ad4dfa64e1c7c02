/** What the array makes of the bursts that one way of reading a file gives. */
import { energyOf } from '../../array/training-taps.js';
import { Beamformer } from '../../beamformer/beamformer.js';
import type { ArrayFit } from '../../findings/array-misfit.js';
import { CLEAR_FIT, type TrainingFit } from '../../findings/burst-survey.js';
import { WINDOW_SYMBOLS } from '../../gsm/bursts.js';
import type { BurstBatch } from '../../wire/batches.js';
import type { CaptureOptions } from '../capture.js';
import type { SampleFile } from '../samples/sample-file.js';

/** The engine judges a mobile only after many frames, so a few bursts are fed again and again. */
const BURSTS_FED = 1024;

/** Windows of 36 symbols, end to end. */
export type Windows = Pick<BurstBatch, 'antennas' | 'channel' | 'tsc'> & { samples: Float32Array };

export function joinWindows(windows: readonly Float32Array[]): Float32Array {
  const samples = new Float32Array(windows.reduce((sum, { length }) => sum + length, 0));
  windows.forEach((window, k) => samples.set(window, k * window.length));
  return samples;
}

/** The share of their power that the first two antennas have in common: about 0.2 for unrelated ones. */
export function coherenceOf({ samples, antennas }: Pick<Windows, 'samples' | 'antennas'>): number {
  const size = 2 * antennas * WINDOW_SYMBOLS;
  let shared = 0;
  for (let first = 0; antennas > 1 && first < samples.length; first += size) {
    let [re, im] = [0, 0];
    for (let i = first; i < first + size; i += 2 * antennas) {
      re += samples[i] * samples[i + 2] + samples[i + 1] * samples[i + 3];
      im += samples[i] * samples[i + 3] - samples[i + 1] * samples[i + 2];
    }
    shared += Math.hypot(re, im);
  }
  return (shared * antennas) / energyOf(samples);
}

/** The array as it was described or, where that has another number of elements, a plain line. */
function beamformerOf(antennas: number, file: SampleFile, known: CaptureOptions): Beamformer {
  const { band, settings = (stated) => stated } = known;
  try {
    const described = settings({ ...file.beamformer, band, antennas });
    return new Beamformer({ ...described, antennas, detect: true });
  } catch {
    return new Beamformer({ antennas });
  }
}

/**
 * Any signal that repeats fits some sequence faintly, and so does a weak mobile. But the mobile's
 * sequence explains most of what the antennas have in common.
 */
export function believedFits(
  fits: readonly TrainingFit[],
  windows: Pick<Windows, 'samples' | 'antennas'>,
): TrainingFit[] {
  const least = CLEAR_FIT * coherenceOf(windows);
  return fits.filter(({ quality }) => quality >= least);
}

/** How well the array fits a direction. */
export function arrayFitOf(windows: Windows, file: SampleFile, known: CaptureOptions): ArrayFit {
  const { antennas, channel, tsc, samples } = windows;
  const beamformer = beamformerOf(antennas, file, known);
  const batch = { antennas, channel, tsc, samples, sampleFormat: 'cf32', timeslot: [0] } as const;
  for (let fed = 0; fed < BURSTS_FED;) {
    beamformer.process({ ...batch, frameNumber: Array.from(channel, () => fed++) });
  }
  return beamformer.arrayFit();
}
