/** The modem against the addon's, through modem_driver.cpp, which aborts if a burst allocates. */
import { expect } from 'vitest';
import { SYMBOL_RATE_HZ } from '../../src/gsm/frames.js';
import { normalBurstBits } from '../../src/gsm/gmsk.js';
import { bitErrors } from '../../src/modem/demodulator.js';
import { createModulator, createReceiver, SEQUENCE_SIGNS } from '../../src/modem/native.js';
import { Random } from '../../src/simulation/random.js';
import { FIRST_SYMBOL, SLOT_ROWS, slotMaker } from '../modem/scene.js';
import type { Drive } from './carriers.js';

export function expectSameSoftBits(drive: Drive) {
  for (const antennas of [1, 5, 8, 32]) {
    const random = new Random(antennas);
    const bits = normalBurstBits(0, () => random.bit());
    const burst = new Float32Array(2 * SLOT_ROWS);
    createModulator(SYMBOL_RATE_HZ).modulate(Uint8Array.from(bits), FIRST_SYMBOL, burst);
    const snrDb = 9 - 10 * Math.log10(antennas);
    const rest = slotMaker({ antennas, snrDb, interferers: 1, ciDb: 15 }, random)();
    const slot = rest.map((part, at) => part + burst[2 * Math.floor(at / 2 / antennas) + (at % 2)]);
    const receiver = createReceiver(antennas);
    const expected = [
      ...receiver.normalBurst(slot, FIRST_SYMBOL, 0).softBits,
      ...receiver.accessBurst(slot, FIRST_SYMBOL, 3).softBits,
    ];

    const input = [SEQUENCE_SIGNS.training, SEQUENCE_SIGNS.access, Uint8Array.from(bits), rest];
    const found = new Int8Array(drive('modem', [antennas], input));
    expect(bitErrors(found, bits), `${antennas} antennas`).toBeLessThan(3);
    const misses = expected.map((soft, k) => Math.abs(soft - found[k]));
    expect(Math.max(...misses), `${antennas} antennas`).toBeLessThanOrEqual(2);
  }
}
