/** Simulated continuous streams for a half-wavelength line array, and a plain direction finder. */
import { readFileSync } from 'node:fs';
import { type FramedBatch, Framer, type FramerOptions } from '../../src/radio/framer.js';
import { SLOT_SYMBOLS, SYMBOL_RATE_HZ } from '../../src/gsm/frames.js';
import { normalBurstBits } from '../../src/gsm/gmsk.js';
import { modulateGmsk } from './gmsk.js';
import { Random } from '../../src/simulation/random.js';

export interface Mobile {
  timeslot: number;
  azimuthDeg: number;
  tsc?: number;
  levelDb?: number;
  delaySymbols?: number;
  /** In place of the training sequence. */
  midamble?: readonly number[];
  /** 8-PSK in these frames. */
  isEdge?: (frame: number) => boolean;
  sends?: (frame: number) => boolean;
}

export interface Scene {
  frames: number;
  mobiles: Mobile[];
  antennas?: number;
  sampleRateHz?: number;
  /** Noise in the bandwidth of the symbol rate. A mobile is at 0 dB unless it says otherwise. */
  noiseDb?: number;
  offsetHz?: number;
  driftPpm?: number;
  dc?: number;
  /** Slots of 157, 156, 156 and 156 symbols. */
  wholeSymbolSlots?: boolean;
  /** A GMSK carrier that never stops. */
  interferer?: { azimuthDeg: number; levelDb: number; offsetHz?: number };
  seed?: number;
}

const AMPLITUDE = 0.05;

/** Adds one antenna's `wave` to all of `stream`, from sample `at`, as if from an azimuth. */
export function addFrom(
  stream: Float32Array,
  antennas: number,
  wave: Float32Array,
  { at = 0, azimuthDeg = 0, gain = 1, phase = 0, turnPerSample = 0 },
) {
  const step = -Math.PI * Math.sin((azimuthDeg * Math.PI) / 180);
  const [stepRe, stepIm] = [Math.cos(step), Math.sin(step)];
  const end = Math.min(wave.length / 2, stream.length / 2 / antennas - at);
  for (let n = Math.max(0, -at); n < end; n++) {
    const angle = phase + turnPerSample * (at + n);
    let re = gain * (wave[2 * n] * Math.cos(angle) - wave[2 * n + 1] * Math.sin(angle));
    let im = gain * (wave[2 * n] * Math.sin(angle) + wave[2 * n + 1] * Math.cos(angle));
    for (let i = 2 * antennas * (at + n), a = 0; a < antennas; a++, i += 2) {
      stream[i] += re;
      stream[i + 1] += im;
      const turned = re * stepRe - im * stepIm;
      im = re * stepIm + im * stepRe;
      re = turned;
    }
  }
}

/**
 * An EDGE burst (3GPP TS 45.004, 3): random symbols round the tails and the sequence of `bits`,
 * turned by 3π/8 each, under a close fit to the linearised GMSK pulse.
 */
function modulatePsk(bits: number[], perSymbol: number, delaySymbols: number, random: Random) {
  const wave = new Float32Array(2 * Math.round(bits.length * perSymbol));
  bits.forEach((bit, k) => {
    const isKnown = k < 3 || k >= 145 || (k >= 61 && k < 87);
    const eighths = isKnown ? 4 * bit : Math.floor(random.uniform(0, 8));
    const angle = (Math.PI / 8) * (2 * eighths + 3 * k);
    for (let n = Math.max(0, Math.ceil((k - 2) * perSymbol)); n < (k + 3) * perSymbol; n++) {
      const t = n / perSymbol - delaySymbols - k;
      const pulse = 0.93 * Math.exp(-1.045 * t ** 2 - 0.218 * t ** 4);
      wave[2 * n] += pulse * Math.cos(angle);
      wave[2 * n + 1] += pulse * Math.sin(angle);
    }
  });
  return wave;
}

export function simulateStream(scene: Scene) {
  const { frames, antennas = 8, sampleRateHz = 1e6, noiseDb = -20, offsetHz = 0, dc = 0 } = scene;
  const random = new Random(scene.seed ?? 1);
  const perSymbol = (sampleRateHz / SYMBOL_RATE_HZ) * (1 + (scene.driftPpm ?? 0) * 1e-6);
  const stream = new Float32Array(2 * antennas * Math.round(frames * 8 * SLOT_SYMBOLS * perSymbol));
  const sigma = AMPLITUDE * 10 ** (noiseDb / 20) * Math.sqrt(perSymbol / 2);
  for (let i = 0; i < stream.length; i++) {
    stream[i] = sigma * random.gaussian() + AMPLITUDE * dc * ((i % (2 * antennas)) % 3);
  }
  const radians = (hz: number) => (2 * Math.PI * hz) / sampleRateHz;
  for (let frame = 0; frame < frames; frame++) {
    for (const { timeslot, tsc = 0, levelDb = 0, delaySymbols = 0, ...mobile } of scene.mobiles) {
      if (mobile.sends?.(frame) === false) continue;
      const bits = [...normalBurstBits(tsc, () => random.bit())];
      if (mobile.midamble) bits.splice(61, 26, ...mobile.midamble);
      const nominal = (8 * frame + timeslot) * SLOT_SYMBOLS;
      const start =
        ((scene.wholeSymbolSlots ? Math.ceil(nominal) : nominal) + delaySymbols) * perSymbol;
      const at = Math.floor(start);
      const modulate = mobile.isEdge?.(frame) ? modulatePsk : modulateGmsk;
      addFrom(stream, antennas, modulate(bits, perSymbol, (start - at) / perSymbol, random), {
        at,
        azimuthDeg: mobile.azimuthDeg,
        gain: AMPLITUDE * 10 ** (levelDb / 20),
        phase: random.uniform(0, 2 * Math.PI),
        turnPerSample: radians(offsetHz),
      });
    }
  }
  if (scene.interferer) {
    const { azimuthDeg, levelDb } = scene.interferer;
    const bits = Array.from({ length: frames * 1251 }, () => random.bit());
    addFrom(stream, antennas, modulateGmsk(bits, perSymbol, 0.3), {
      azimuthDeg,
      gain: AMPLITUDE * 10 ** (levelDb / 20),
      turnPerSample: radians(offsetHz + (scene.interferer.offsetHz ?? 0)),
    });
  }
  return stream;
}

export function readFloats(path: string) {
  return new Float32Array(new Uint8Array(readFileSync(path)).buffer);
}

export function spreadOverArray(wave: Float32Array, azimuthDeg: number, antennas = 8) {
  const stream = new Float32Array(wave.length * antennas);
  addFrom(stream, antennas, wave, { azimuthDeg });
  return stream;
}

export function rowsOf(batch: FramedBatch | undefined) {
  const size = 72 * (batch?.antennas ?? 0);
  return Array.from(batch?.channel ?? [], (channel, row) => ({
    channel,
    frame: batch!.frameNumber[row],
    timeslot: batch!.timeslot[row],
    seconds: batch!.streamSeconds[row],
    window: batch!.samples.subarray(row * size, (row + 1) * size),
  }));
}

export function frameAll(stream: Float32Array, options: Partial<FramerOptions> = {}) {
  const framer = new Framer({ antennas: 8, sampleRateHz: 1e6, tsc: 0, ...options });
  const rows = [...rowsOf(framer.push(stream)), ...rowsOf(framer.finish())];
  return { rows, status: framer.status() };
}

/** The azimuth of a window's one source, from the phase between neighbouring antennas. */
export function azimuthOf(window: Float32Array) {
  const antennas = window.length / 72;
  let [re, im] = [0, 0];
  for (let i = 0; i < window.length; i += 2) {
    if ((i / 2) % antennas === antennas - 1) continue;
    re += window[i] * window[i + 2] + window[i + 1] * window[i + 3];
    im += window[i] * window[i + 3] - window[i + 1] * window[i + 2];
  }
  return (Math.asin(-Math.atan2(im, re) / Math.PI) * 180) / Math.PI;
}
