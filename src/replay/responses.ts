/** One mobile's channel, burst by burst, out of any capture. */
import { Beamformer } from '../beamformer/beamformer.js';
import type { BeamformerSettings } from '../beamformer/options.js';
import { TAPS, TRAINING_SEQUENCES, WINDOW_SYMBOLS } from '../gsm/bursts.js';
import type { Capture, CaptureKind } from '../captures/capture.js';
import { snapshotIn } from '../captures/formats/snapshots/windows.js';
import { SOUNDING_TSC, windowThrough } from '../captures/formats/soundings/records.js';
import { trainingTaps } from '../array/training-taps.js';
import { valueAt } from '../wire/burst-samples.js';

export interface Response {
  /** [tap][antenna][re, im], a symbol apart, without the receive chains' gains. */
  readonly taps: Float32Array;
  /** NaN where the capture does not say. */
  readonly trueAzimuthDeg: number;
}

/** Undoes `windowThrough` tap by tap. Correlating would add the training sequence's sidelobes. */
function deconvolve(window: Float32Array): Float32Array {
  const width = window.length / WINDOW_SYMBOLS;
  const taps = new Float32Array(TAPS * width);
  const firstSign = 1 - 2 * TRAINING_SEQUENCES[SOUNDING_TSC][0];
  for (let start = 0; start < taps.length; start += width) {
    const explained = windowThrough(taps);
    for (let i = start; i < start + width; i++) taps[i] = firstSign * (window[i] - explained[i]);
  }
  return taps;
}

/** For windows that were made from taps. */
const EXACT_TAPS: Partial<Record<CaptureKind, (window: Float32Array) => Float32Array>> = {
  'impulse-response': deconvolve,
  snapshots: snapshotIn,
};

/** The detected bursts of `channel`, or else of the channel that is detected first. */
export async function* responsesOf(
  capture: Capture,
  settings: BeamformerSettings,
  channel?: number,
): AsyncGenerator<Response> {
  const exactTaps = EXACT_TAPS[capture.info.kind];
  const beamformer = new Beamformer({ ...settings, detect: settings.detect && !exactTaps });
  let wantedSector: string | undefined;
  for await (const { sector, batch, trueAzimuthDeg } of capture.bursts()) {
    if (sector !== (wantedSector ??= sector)) {
      throw new Error(`it holds the sectors ${wantedSector} and ${sector}; choose with --sector`);
    }
    const { detected } = beamformer.process(batch);
    if ((batch.kind ?? 'normal') !== 'normal') continue;
    for (let row = 0; row < detected.length; row++) {
      if (!detected[row] || batch.channel[row] !== (channel ??= batch.channel[row])) continue;
      const window = beamformer.calibratedWindow(batch, row);
      const bits = TRAINING_SEQUENCES[valueAt(batch.tsc, row)!];
      const taps = exactTaps?.(window) ?? trainingTaps(window, bits);
      yield { taps, trueAzimuthDeg: valueAt(trueAzimuthDeg, row) ?? NaN };
    }
  }
}
