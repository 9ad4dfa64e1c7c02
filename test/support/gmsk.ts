/** The reference modulator. The simulator builds the same waveform another way, from pulses. */
import { PHASE_STEP_REACH_SYMBOLS, phaseStep } from '../../src/gsm/gmsk.js';

export const ACCESS_TAIL = [0, 0, 1, 1, 1, 0, 1, 0];

/**
 * The unfiltered waveform of raw bits, as [sample][I, Q] of magnitude 1. Sample n lies at bit
 * n / samplesPerSymbol − delaySymbols, and at bit k it is near (1 − 2·bits[k])·j^k.
 * The rate need not be whole. Outside the bits the phase stands still.
 */
export function modulateGmsk(
  bits: ArrayLike<number>,
  samplesPerSymbol = 1,
  delaySymbols = 0,
): Float32Array {
  const turn = (k: number): number => (bits[k] === bits[k - 1] ? 1 : -1);
  const samples = new Float32Array(2 * Math.round(bits.length * samplesPerSymbol));
  let finishedTurns = 2 * bits[0];
  let next = 1;
  for (let n = 0; 2 * n < samples.length; n++) {
    // The turn into bit k has its middle at k − 1/2.
    const time = n / samplesPerSymbol - delaySymbols + 0.5;
    while (next < bits.length && time - next >= PHASE_STEP_REACH_SYMBOLS) {
      finishedTurns += turn(next++);
    }
    let turns = finishedTurns;
    for (let k = next; k < bits.length && k - time < PHASE_STEP_REACH_SYMBOLS; k++) {
      turns += turn(k) * phaseStep(time - k);
    }
    samples[2 * n] = Math.cos((Math.PI / 2) * turns);
    samples[2 * n + 1] = Math.sin((Math.PI / 2) * turns);
  }
  return samples;
}
