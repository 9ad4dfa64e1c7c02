import { describe, expect, it } from 'vitest';
import { toDb } from '../../src/array/decibels.js';
import { SLOT_SYMBOLS, SYMBOL_RATE_HZ } from '../../src/gsm/frames.js';
import { createModulator } from '../../src/modem/native.js';
import { Random } from '../../src/simulation/random.js';
import { modulateGmsk } from '../support/gmsk.js';

const random = new Random(1);
const anyBits = (length: number) => Uint8Array.from({ length }, () => random.bit());

function modulated(bits: Uint8Array, rateHz: number, firstSymbol: number, symbols = SLOT_SYMBOLS) {
  const out = new Float32Array(2 * Math.round((symbols * rateHz) / SYMBOL_RATE_HZ)).fill(NaN);
  createModulator(rateHz).modulate(bits, firstSymbol, out);
  return out;
}

const magnitudes = (samples: Float32Array) =>
  Array.from({ length: samples.length / 2 }, (_, n) =>
    Math.hypot(samples[2 * n], samples[2 * n + 1]),
  );

/** The power of whole bursts, ramps included, in 30 kHz about a frequency. */
function bandPower(bursts: Float32Array[], rateHz: number, centreHz: number) {
  let power = 0;
  for (let hz = centreHz - 15e3; hz <= centreHz + 15e3; hz += 3e3) {
    for (const burst of bursts) {
      let [re, im] = [0, 0];
      for (let at = 0; at < burst.length; at += 2) {
        const phase = (-Math.PI * hz * at) / rateHz;
        re += burst[at] * Math.cos(phase) - burst[at + 1] * Math.sin(phase);
        im += burst[at] * Math.sin(phase) + burst[at + 1] * Math.cos(phase);
      }
      power += re * re + im * im;
    }
  }
  return power;
}

describe('the modulator', () => {
  it.each([SYMBOL_RATE_HZ, 500e3, 4 * SYMBOL_RATE_HZ, 1.92e6, 10e6])(
    'follows the closed form of GMSK at %d S/s',
    (rateHz) => {
      const bits = anyBits(148);
      const lead = random.uniform();
      const ours = modulated(bits, rateHz, -lead, 147);
      // TS 45.004 feeds the modulator with ones before and after. Four turn it once round.
      const ones = [1, 1, 1, 1];
      const perSymbol = rateHz / SYMBOL_RATE_HZ;
      const skipped = Math.ceil(4 * perSymbol);
      const delay = skipped / perSymbol - 4 + lead;
      const wanted = modulateGmsk([...ones, ...bits, ...ones], perSymbol, delay).subarray(
        2 * skipped,
      );
      let worstDeg = 0;
      for (let at = 0; at < ours.length; at += 2) {
        const re = ours[at] * wanted[at] + ours[at + 1] * wanted[at + 1];
        const im = ours[at + 1] * wanted[at] - ours[at] * wanted[at + 1];
        worstDeg = Math.max(worstDeg, Math.abs((Math.atan2(im, re) * 180) / Math.PI));
      }
      expect(worstDeg).toBeLessThan(0.05);
    },
  );

  it.each([148, 88])('ramps a burst of %d bits up and down within the guard', (count) => {
    const sizes = magnitudes(modulated(anyBits(count), 4 * SYMBOL_RATE_HZ, -6, 164));
    sizes.forEach((size, n) => {
      const inside = Math.min(n / 4 - 6, count - 1 - (n / 4 - 6));
      if (inside <= -4.5) expect(size).toBe(0);
      else if (inside >= -0.5) expect(size).toBeCloseTo(1, 3);
      else expect(size).toBeLessThan(1);
    });
  });

  // The limits of TS 45.005, 4.2.1, for a base station.
  it.each([
    ['GMSK', 148, -60],
    ['8-PSK', 444, -56],
  ])('keeps %s inside the spectrum mask', (_, count, at400Db) => {
    const rateHz = 2e6;
    const bursts = Array.from({ length: 20 }, () => modulated(anyBits(count), rateHz, -4.6));
    const carrier = bandPower(bursts, rateHz, 0);
    const mask = [
      [200e3, -30],
      [250e3, -33],
      [400e3, at400Db],
      [600e3, -70],
    ];
    for (const [hz, limitDb] of mask) {
      for (const side of [-1, 1]) {
        expect(toDb(bandPower(bursts, rateHz, side * hz) / carrier), `${hz}`).toBeLessThan(limitDb);
      }
    }
  });

  it('sends 8-PSK with the Gray code and the turn of TS 45.004', () => {
    const code = ['111', '011', '010', '000', '001', '101', '100', '110'];
    const points = Array.from({ length: 148 }, () => random.below(8));
    const bits = Uint8Array.from(points.map((point) => code[point]).join(''), Number);
    const ours = modulated(bits, SYMBOL_RATE_HZ, 0, 148);
    const angle = (k: number) => (Math.PI / 8) * (2 * points[k] + 3 * k);
    for (let k = 1; k < 147; k++) {
      // The linearized pulse is 0.927 at its centre and 0.261 a symbol away.
      [Math.cos, Math.sin].forEach((part, i) => {
        const wanted = 0.927 * part(angle(k)) + 0.261 * (part(angle(k - 1)) + part(angle(k + 1)));
        expect(ours[2 * k + i]).toBeCloseTo(wanted, 2);
      });
    }
    expect(Math.max(...magnitudes(modulated(bits, 5e6, -5)))).toBeLessThan(1.6);
  });

  it('refuses what is no burst, and gives silence at a time that is no number', () => {
    expect(() => createModulator(200e3)).toThrow(/sample rate: expected at least 270833/);
    expect(() => createModulator(NaN)).toThrow(/sample rate/);
    expect(() => modulated(anyBits(149), 1e6, 0)).toThrow('expected 1 to 148, or 444, got 149');
    expect(modulated(anyBits(148), 1e6, NaN).every((value) => value === 0)).toBe(true);
  });
});
