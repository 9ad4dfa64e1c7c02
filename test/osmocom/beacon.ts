/** The beacon, out of what a fixed receiver recorded of the whole transmit stream. */
import { readFileSync } from 'node:fs';

const RATE_HZ = 13e6 / 12;
const OFFSET_HZ = -200e3;
const [SLOT_SAMPLES, FRAME_SAMPLES] = [625, 5000];
/** A windowed sinc that passes 150 kHz either side, with a gain of 1. */
const SHAPE = Array.from({ length: 24 }, (_, k) => {
  const x = (2 * Math.PI * 150e3 * (k - 11.5)) / RATE_HZ;
  return (Math.sin(x) / x) * Math.cos((Math.PI * (k - 11.5)) / 24) ** 2;
});
const TAPS = SHAPE.map((tap) => tap / SHAPE.reduce((sum, each) => sum + each));

/** At 0 Hz and four samples a symbol. It begins within three symbols of a slot's start. */
export function beaconOf(path: string, firstFrame: number, frames: number) {
  const [first, count] = [firstFrame * FRAME_SAMPLES, frames * FRAME_SAMPLES];
  const bytes = readFileSync(path).subarray(8 * first, 8 * (first + count + TAPS.length));
  const samples = new Float32Array(new Uint8Array(bytes).buffer);
  for (let i = 0; i < samples.length; i += 2) {
    const phase = (-Math.PI * OFFSET_HZ * i) / RATE_HZ;
    const [re, im, cos, sin] = [samples[i], samples[i + 1], Math.cos(phase), Math.sin(phase)];
    samples[i] = re * cos - im * sin;
    samples[i + 1] = re * sin + im * cos;
  }
  const beacon = new Float32Array(2 * count);
  for (let i = 0; i < beacon.length; i++) {
    let sum = 0;
    for (let k = 0; k < TAPS.length; k++) sum += TAPS[k] * samples[i + 2 * k];
    beacon[i] = sum;
  }
  return beacon;
}

/** Of each slot, without its ramps, in dB of full scale. */
export function slotLevelsDb(beacon: Float32Array) {
  return Array.from({ length: beacon.length / 2 / SLOT_SAMPLES }, (_, slot) => {
    const middle = beacon.subarray(2 * (slot * SLOT_SAMPLES + 30)).subarray(0, 2 * 500);
    return 10 * Math.log10(middle.reduce((sum, part) => sum + part ** 2, 0) / 500);
  });
}
