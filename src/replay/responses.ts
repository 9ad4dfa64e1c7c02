/** One mobile's channel, burst by burst, out of any capture. */
import { over, pairsOf } from '../array/complex.js';
import { layoutOf } from '../wire/layout.js';
import { Beamformer } from '../beamformer/beamformer.js';
import { burstSamples } from '../wire/burst-samples.js';
import { LiveCalibration } from '../calibration/live-calibration.js';
import type { BeamformerSettings } from '../beamformer/options.js';
import { TAPS, TRAINING_SEQUENCES } from '../gsm/bursts.js';
import { valueAt } from '../captures/samples/burst-table.js';
import type { Capture } from '../captures/capture.js';
import { SOUNDING_TSC, windowThrough } from '../captures/formats/soundings/records.js';
import { trainingTaps, windowOf } from '../captures/training-taps.js';

export interface Response {
  /** [tap][antenna][re, im], a symbol apart, without the receive chains' gains. */
  readonly taps: Float32Array;
  /** NaN where the capture does not say. */
  readonly trueAzimuthDeg: number;
}

/** Undoes `windowThrough` tap by tap. Correlating would add the training sequence's sidelobes. */
function deconvolve(window: Float32Array, taps: Float32Array): void {
  const width = taps.length / TAPS;
  const firstSign = 1 - 2 * TRAINING_SEQUENCES[SOUNDING_TSC][0];
  for (let start = 0; start < taps.length; start += width) {
    const explained = windowThrough(taps);
    for (let i = start; i < start + width; i++) taps[i] = firstSign * (window[i] - explained[i]);
  }
}

/** The detected bursts of `channel`, or else of the channel that is detected first. */
export async function* responsesOf(
  capture: Capture,
  settings: BeamformerSettings,
  channel?: number,
): AsyncGenerator<Response> {
  const { antennas, excludeAntennas, subtractDc } = settings;
  const sounded = capture.info.kind === 'impulse-response';
  const beamformer = new Beamformer({ ...settings, detect: settings.detect && !sounded });
  const calibration = new LiveCalibration(settings);
  let wantedSector: string | undefined;
  for await (const { sector, batch, trueAzimuthDeg } of capture.bursts()) {
    if (sector !== (wantedSector ??= sector)) {
      throw new Error(`it holds the sectors ${wantedSector} and ${sector}; choose with --sector`);
    }
    const layout = layoutOf(batch, antennas);
    const { detected } = beamformer.process(batch);
    if (layout.kind === 'calibration') calibration.learn(batch, layout);
    if (layout.kind !== 'normal') continue;
    const { gains, dcOffsets } = calibration.chains;
    const dc = subtractDc ? dcOffsets?.flat() : undefined;
    for (let row = 0; row < layout.bursts; row++) {
      if (!detected[row] || batch.channel[row] !== (channel ??= batch.channel[row])) continue;
      const window = windowOf(burstSamples(batch, row), antennas, layout);
      if (dc) window.forEach((_, i) => (window[i] -= dc[i % dc.length]));
      const bits = TRAINING_SEQUENCES[valueAt(batch.tsc, row)!];
      const taps = new Float32Array(2 * TAPS * antennas);
      if (sounded) deconvolve(window, taps);
      else trainingTaps(window, bits, taps);
      if (gains) taps.set(pairsOf(taps).flatMap((tap, i) => over(tap, gains[i % antennas])));
      for (const k of excludeAntennas) {
        for (let at = 2 * k; at < taps.length; at += 2 * antennas) taps.fill(0, at, at + 2);
      }
      yield { taps, trueAzimuthDeg: valueAt(trueAzimuthDeg, row) ?? NaN };
    }
  }
}
