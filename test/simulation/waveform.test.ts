import { describe, expect, it } from 'vitest';
import { toDb } from '../../src/array/decibels.js';
import { SYMBOL_RATE_HZ } from '../../src/gsm/frames.js';
import { normalBurstBits } from '../../src/gsm/gmsk.js';
import { modulateGmsk } from '../support/gmsk.js';
import { addNoise } from '../../src/simulation/noise.js';
import { SNR_PER_EB_N0 } from '../../src/simulation/pulses.js';
import { Random } from '../../src/simulation/random.js';
import { Waveform } from '../../src/simulation/waveform.js';

const RATE = 32;

/** The filter by another road than the simulator's: two biquads from the bilinear transform. */
function butterworth(samples: ArrayLike<number>) {
  const k = Math.tan((Math.PI * 100e3) / (SYMBOL_RATE_HZ * RATE));
  let x = Float64Array.from(samples);
  for (const damping of [2 * Math.sin(Math.PI / 8), 2 * Math.cos(Math.PI / 8)]) {
    const y = new Float64Array(x.length);
    for (let i = 4; i < x.length; i++) {
      const fed = k * k * (x[i] + 2 * x[i - 2] + x[i - 4]);
      const back = 2 * (k * k - 1) * y[i - 2] + (1 - damping * k + k * k) * y[i - 4];
      y[i] = (fed - back) / (1 + damping * k + k * k);
    }
    x = y;
  }
  return x;
}

describe('a synthesized burst', () => {
  it.each([
    [1, 0],
    [2, 2.25],
    [4, -41.5],
  ])('is true GMSK through the filter, at %i a symbol and %f late', (samplesPerSymbol, late) => {
    const random = new Random(3);
    const bits = normalBurstBits(2, () => random.bit());
    const filtered = butterworth(modulateGmsk(bits, RATE));
    const waveform = new Waveform({ antennas: 1, samplesPerSymbol, firstSymbol: 21, symbols: 70 });
    // A direct path of 1 and an echo of j/2, a symbol and a quarter later.
    const paths = { antennas: 1, delaySteps: [0, 40], vectors: Float64Array.of(1, 0, 0, 0.5) };
    waveform.add(bits, paths, 1, late);
    const samples = waveform.finish();

    const errorsDb = Array.from({ length: 2 * RATE }, (_, filterDelay) => {
      const expected = samples.map((_, i) => {
        const at = 2 * ((21 - late + (i >> 1) / samplesPerSymbol) * RATE + filterDelay);
        const echo = i % 2 ? filtered[at - 80] : -filtered[at - 79];
        return filtered[at + (i % 2)] + 0.5 * echo;
      });
      const scale = Math.hypot(...samples) / Math.hypot(...expected);
      const error = samples.map((value, i) => value - scale * expected[i]);
      return 2 * toDb(Math.hypot(...error) / Math.hypot(...samples));
    });
    const best = Math.min(...errorsDb);
    expect(best).toBeLessThan(-48);
    // The delay that is taken out: this filter's impulse response peaks at 2.9 / ωc.
    expect(errorsDb.indexOf(best) / RATE).toBeCloseTo(
      2.9 * (SYMBOL_RATE_HZ / (2 * Math.PI * 1e5)),
      1,
    );
  });
});

describe('the noise', () => {
  it.each([1, 4])('has the power asked for and the filter’s spectrum, at %i a symbol', (rate) => {
    const random = new Random(1);
    const lags = [0, 0, 0];
    let first = 0;
    for (let burst = 0; burst < 500; burst++) {
      const noise = new Float64Array(16 * 38);
      addNoise(noise, 8, rate, 3, random);
      for (let i = 0; i < 16 * 36; i++) {
        for (const lag of [0, 1, 2]) lags[lag] += (noise[i] * noise[i + 16 * lag]) / (500 * 8 * 36);
        if (i < 16) first += noise[i] ** 2 / (500 * 8);
      }
    }
    const transform = (lag: number) => {
      let total = 0;
      for (let hz = 500; hz < 1e6; hz += 1000) {
        total += Math.cos((2 * Math.PI * hz * lag) / rate / SYMBOL_RATE_HZ) / (1 + (hz / 1e5) ** 8);
      }
      return total;
    };
    lags.forEach((value, lag) => expect(value).toBeCloseTo((3 * transform(lag)) / transform(0), 1));
    expect(first).toBeCloseTo(3, 0.5);
  });

  it('turns Eb/N0 into SNR by the filter’s noise bandwidth of 205 kHz', () => {
    const passed = SNR_PER_EB_N0 * (205.2e3 / SYMBOL_RATE_HZ);
    expect(passed).toBeGreaterThan(0.9);
    expect(passed).toBeLessThan(1);
  });
});
