/** Simulated plane waves on a half-wavelength line, written apart from src/array. */
import type { BurstBatch } from '../../src/wire/batches.js';
import { ACCESS_SYNC_SEQUENCES } from '../../src/gsm/bursts.js';
import { ACCESS_TAIL, modulateGmsk } from '../support/gmsk.js';
import { normalBurstBits } from '../../src/gsm/gmsk.js';

const phaseAt = (element: number, azimuthDeg: number) =>
  -Math.PI * element * Math.sin((azimuthDeg * Math.PI) / 180);

/** One antenna's [sample][I, Q] on every element, each turned by its own phase. */
export function onElements(waveform: ArrayLike<number>, phases: number[], amplitude = 1) {
  const samples = new Float32Array(waveform.length * phases.length);
  for (let n = 0, out = 0; n < waveform.length; n += 2) {
    for (const phase of phases) {
      const [cos, sin] = [amplitude * Math.cos(phase), amplitude * Math.sin(phase)];
      samples[out++] = waveform[n] * cos - waveform[n + 1] * sin;
      samples[out++] = waveform[n] * sin + waveform[n + 1] * cos;
    }
  }
  return samples;
}

const dataBits = (seed: number) => () => (seed = (seed * 48271) % 2147483647) & 1;

export interface Mobile {
  azimuthDeg: number;
  channel?: number;
  antennas?: number;
  firstFrame?: number;
  frames?: number;
  /** What each receive chain adds, in radians. */
  chainPhases?: number[];
}

function phasesOf({ azimuthDeg, antennas = 8, chainPhases }: Mobile) {
  return Array.from(
    { length: antennas },
    (_, k) => phaseAt(k, azimuthDeg) + (chainPhases?.[k] ?? 0),
  );
}

/** A mobile's bursts in consecutive frames, as one batch. */
export function burstsOf(mobile: Mobile): BurstBatch & { samples: Float32Array } {
  const { channel = 1, antennas = 8, firstFrame = 0, frames = 1 } = mobile;
  const frameNumber = Array.from({ length: frames }, (_, k) => firstFrame + k);
  const windows = frameNumber.flatMap((frame) => [
    ...modulateGmsk(normalBurstBits(0, dataBits(frame + 1))).subarray(2 * 56, 2 * 92),
  ]);
  return {
    antennas,
    sampleFormat: 'cf32',
    channel: frameNumber.map(() => channel),
    frameNumber,
    timeslot: [2],
    tsc: [0],
    samples: onElements(windows, phasesOf(mobile), 0.1),
  };
}

/** A whole timeslot that holds an access burst. */
export function accessBurstOf(mobile: Mobile, delaySymbols: number): BurstBatch {
  const bits = [
    ...ACCESS_TAIL,
    ...ACCESS_SYNC_SEQUENCES[0],
    ...Array.from({ length: 36 }, dataBits(7)),
    0,
    0,
    0,
  ];
  const slot = new Float32Array(2 * 156);
  slot.set(modulateGmsk(bits), 2 * delaySymbols);
  return {
    ...burstsOf(mobile),
    kind: 'access',
    firstSymbol: 0,
    samplesPerBurst: 156,
    samples: onElements(slot, phasesOf(mobile), 0.1),
  };
}

/** The power, against one element's, that the last row's weights put at an azimuth. */
export function gainDb(
  { antennas, weights }: { antennas: number; weights: Float32Array },
  azimuthDeg: number,
) {
  const last = weights.subarray(-2 * antennas);
  let [re, im] = [0, 0];
  for (let k = 0; k < antennas; k++) {
    const phase = Math.atan2(last[2 * k + 1], last[2 * k]) + phaseAt(k, azimuthDeg);
    const magnitude = Math.hypot(last[2 * k], last[2 * k + 1]);
    re += magnitude * Math.cos(phase);
    im += magnitude * Math.sin(phase);
  }
  return 10 * Math.log10(re * re + im * im);
}

export function magnitudesOf({ antennas, weights }: { antennas: number; weights: Float32Array }) {
  const last = weights.subarray(-2 * antennas);
  return Array.from({ length: antennas }, (_, k) => Math.hypot(last[2 * k], last[2 * k + 1]));
}
