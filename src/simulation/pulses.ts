/**
 * GMSK after the receiver's filter, as two linear pulses.
 *
 * Laurent (1986) writes GMSK as a sum of pulse trains. With signs s[k] = 1 − 2·bit[k]:
 *
 *   x(t) = Σ j^k·s[k]·main(t − k)  −  j·Σ j^k·s[k]·s[k−1]·s[k−2]·second(t − k)  +  …
 *
 * The second train is 24 dB below the first, and all the others together are 50 dB below. A filter
 * and a channel act on the pulses alone, so no burst has to be oversampled.
 */
import { SYMBOL_RATE_HZ } from '../gsm/frames.js';
import { PHASE_STEP_REACH_SYMBOLS, phaseStep } from '../gsm/gmsk.js';
import { sum } from '../array/statistics.js';

/** Pulses are tabulated, and delays rounded, to this fraction of a symbol. */
export const STEPS_PER_SYMBOL = 32;
/** A pulse has its peak at step `PULSE_LEAD_SYMBOLS · STEPS_PER_SYMBOL`. */
export const PULSE_LEAD_SYMBOLS = 4;
export const PULSE_SYMBOLS = 13;

const CUTOFF_HZ = 100_000;
const FILTER_STEPS = 20 * STEPS_PER_SYMBOL;
const MEMORY_SYMBOLS = 2 * PHASE_STEP_REACH_SYMBOLS;

/** The impulse response of the 4th-order Butterworth filter, by partial fractions. */
function butterworth(symbols: number): number {
  const time = (2 * Math.PI * CUTOFF_HZ * symbols) / SYMBOL_RATE_HZ;
  const [cos, sin] = [Math.cos(Math.PI / 8), Math.sin(Math.PI / 8)];
  const fast = cos * Math.cos(sin * time) + (Math.SQRT2 * cos + cos) * Math.sin(sin * time);
  const slow = cos * Math.cos(cos * time) + sin * Math.sin(cos * time);
  return Math.exp(-cos * time) * fast - Math.exp(-sin * time) * slow;
}

const FILTER = ((): Float64Array => {
  const taps = Float64Array.from({ length: FILTER_STEPS }, (_, i) =>
    butterworth(i / STEPS_PER_SYMBOL),
  );
  const gain = sum(taps);
  return taps.map((tap) => tap / gain);
})();

/** Laurent's pulse 0 or 1, filtered, from its start. */
function filteredPulse(which: 0 | 1): Float64Array {
  const turn = (t: number): number => (Math.PI / 2) * phaseStep(t - PHASE_STEP_REACH_SYMBOLS);
  const arch = (t: number): number =>
    t < MEMORY_SYMBOLS ? Math.sin(turn(t)) : Math.cos(turn(t - MEMORY_SYMBOLS));
  const filtered = new Float64Array(2 * FILTER_STEPS);
  for (let step = 0; step < (MEMORY_SYMBOLS + 1) * STEPS_PER_SYMBOL; step++) {
    let value = 1;
    for (let i = 0; i < MEMORY_SYMBOLS; i++) {
      value *= arch(step / STEPS_PER_SYMBOL + i + (i === 1 ? which * MEMORY_SYMBOLS : 0));
    }
    FILTER.forEach((tap, i) => (filtered[step + i] += value * tap));
  }
  return filtered;
}

const energyOf = (pulse: Float64Array): number => sum(pulse.map((value) => value * value));

const FILTERED = [filteredPulse(0), filteredPulse(1)];
const PEAK_STEP = FILTERED[0].indexOf(Math.max(...FILTERED[0]));
const PASSED_POWER = sum(FILTERED.map(energyOf)) / STEPS_PER_SYMBOL;

/** The receiver's timing allows for the filter's delay, and the signal comes out with power 1. */
export const [MAIN_PULSE, SECOND_PULSE] = FILTERED.map((pulse) => {
  const start = PEAK_STEP - PULSE_LEAD_SYMBOLS * STEPS_PER_SYMBOL;
  return pulse
    .slice(start, start + PULSE_SYMBOLS * STEPS_PER_SYMBOL)
    .map((value) => value / Math.sqrt(PASSED_POWER));
});

/** The signal-to-noise ratio after the filter, over Eb/N0 before it. */
export const SNR_PER_EB_N0 = PASSED_POWER / (energyOf(FILTER) * STEPS_PER_SYMBOL);

/** The correlation of filtered white noise with itself, `steps` later. */
export function noiseCorrelation(steps: number): number {
  return sum(FILTER.subarray(steps).map((tap, i) => tap * FILTER[i])) / energyOf(FILTER);
}
