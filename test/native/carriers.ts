/** The synthesizer and the channelizer against closed forms, through carriers_driver.cpp. */
import { expect } from 'vitest';
import { SYMBOL_RATE_HZ } from '../../src/gsm/frames.js';

/** Runs one of test/native's drivers, and gives what it wrote. */
export type Drive = (name: string, args: unknown[], input: ArrayBufferView[]) => ArrayBuffer;

const CUT = { fromSymbol: 2700.37, symbols: 164 };

/** The largest distance of [instant][antenna][I, Q] from a sum of [size, turns] at each place. */
function worstError(
  found: Float32Array,
  antennas: number,
  terms: (instant: number, antenna: number) => number[][],
) {
  let worst = 0;
  for (let i = 0; 2 * i < found.length; i++) {
    let [re, im] = found.subarray(2 * i);
    for (const [size, turns] of terms(Math.floor(i / antennas), i % antennas)) {
      re -= size * Math.cos(2 * Math.PI * turns);
      im -= size * Math.sin(2 * Math.PI * turns);
    }
    worst = Math.max(worst, Math.hypot(re, im));
  }
  return worst;
}

export function expectClosedForms(drive: Drive) {
  for (const [antennas, rateHz, carrierHz] of [
    [8, 8 * SYMBOL_RATE_HZ, 300e3],
    [3, 1e6, -200e3],
    [11, 2.4e6, -612_345],
  ]) {
    const perSymbol = rateHz / SYMBOL_RATE_HZ;
    const samples = Math.round(3000 * perSymbol);
    // The neighbours are 20 dB stronger, so what is left of them shows that 60 dB were stopped.
    const tones = [
      { size: 0.1, offsetHz: carrierHz, ownHz: 41e3 },
      { size: 1, offsetHz: carrierHz - 200e3, ownHz: 9e3 },
      { size: 1, offsetHz: carrierHz + 400e3, ownHz: -50e3 },
    ].map((tone, k) => ({
      ...tone,
      first: Math.round((2650 + 7 * k) * perSymbol),
      length: Math.round(260 * perSymbol),
      weightTurns: (antenna: number) => 0.13 * (k + 1) * antenna,
    }));
    const term = (tone: (typeof tones)[0], sample: number, antenna: number, centreHz = 0) => [
      tone.size,
      tone.weightTurns(antenna) +
        ((tone.offsetHz - centreHz) * sample + tone.ownHz * (sample - tone.first)) / rateHz,
    ];
    const weights = tones.flatMap(({ size, weightTurns }) =>
      Array.from({ length: antennas }, (_, k) => 2 * Math.PI * weightTurns(k)).flatMap((angle) => [
        size * Math.cos(angle),
        size * Math.sin(angle),
      ]),
    );
    const plan = tones.flatMap(({ first, length, offsetHz, ownHz }) => [
      first,
      length,
      offsetHz,
      ownHz,
    ]);
    const args = [antennas, rateHz, samples, tones.length, carrierHz, CUT.fromSymbol, CUT.symbols];
    const output = new Float32Array(
      drive('carriers', args, [Float64Array.from(plan), Float32Array.from(weights)]),
    );
    expect(output.length).toBe(2 * antennas * (samples + CUT.symbols));

    const sent = worstError(output.subarray(0, 2 * antennas * samples), antennas, (n, antenna) =>
      tones
        .filter(({ first, length }) => n >= first && n < first + length)
        .map((tone) => term(tone, n, antenna)),
    );
    expect(sent).toBeLessThan(1e-5);
    const received = worstError(output.subarray(2 * antennas * samples), antennas, (i, antenna) => [
      term(tones[0], (CUT.fromSymbol + i) * perSymbol, antenna, carrierHz),
    ]);
    expect(received).toBeLessThan(2e-3);
  }
}
