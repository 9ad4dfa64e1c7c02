/** Every instruction set against plain_receiver.h in float64. */
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { availableSimd } from '../../src/addon/load.js';
import { signsOf } from '../../src/gsm/bursts.js';
import { normalBurstBits } from '../../src/gsm/gmsk.js';
import { createReceiver } from '../../src/modem/native.js';
import { Random } from '../../src/simulation/random.js';
import { accessBurstBits, FIRST_SYMBOL, slotMaker } from './scene.js';

const SLOTS = 6;
const RESULT_VALUES = 3 + 148;
const SOFT_BITS_PER_NAT = 2.2;
const folder = mkdtempSync(join(tmpdir(), 'beamd-reference-'));
const program = join(folder, 'reference');

beforeAll(() => {
  execFileSync('c++', ['-std=c++20', 'test/modem/reference.cpp', '-o', program]);
}, 120_000);
afterAll(() => rmSync(folder, { recursive: true }));

const KINDS = {
  normal: { bits: 148, firstKnown: 61, known: 26, latest: 8, delays: [-4, 4] },
  access: { bits: 88, firstKnown: 0, known: 49, latest: 64, delays: [0, 63] },
};

it.each([
  ...[1, 2, 3, 7, 8, 9, 16, 21, 32].map((antennas) => ['normal', antennas] as const),
  ...[1, 8, 13].map((antennas) => ['access', antennas] as const),
])('%s bursts on %d antennas give the soft bits of the reference', (kind, antennas) => {
  const random = new Random(antennas);
  const { bits, firstKnown, known, latest, delays } = KINDS[kind];
  const snrDb = 11 - 10 * Math.log10(antennas);
  const make = slotMaker({ antennas, snrDb, interferers: 1, ciDb: snrDb, offsetHz: 500 }, random);
  const burst = () =>
    kind === 'access' ? accessBurstBits(0, random) : normalBurstBits(0, () => random.bit());
  const slots = Array.from({ length: SLOTS }, () => make(burst(), random.uniform(...delays)));
  const signs = signsOf(burst().slice(firstKnown, firstKnown + known));
  const output = execFileSync(
    program,
    [antennas, bits, firstKnown, known, latest, SLOTS].map(String),
    {
      input: Buffer.concat([signs, ...slots].map(({ buffer }) => Buffer.from(buffer))),
    },
  );
  const results = new Float64Array(Uint8Array.from(output).buffer);
  for (const simd of availableSimd()) {
    const receiver = createReceiver(antennas, 1, simd);
    slots.forEach((slot, i) => {
      const [toaSymbols, ciDb, offsetHz, ...logOdds] = results.subarray(i * RESULT_VALUES);
      const got =
        kind === 'access'
          ? receiver.accessBurst(slot, FIRST_SYMBOL, 1)
          : receiver.normalBurst(slot, FIRST_SYMBOL, 0);
      expect(got.toaSymbols, simd).toBeCloseTo(toaSymbols, 2);
      expect(got.ciDb, simd).toBeCloseTo(ciDb, 2);
      expect(got.offsetHz, simd).toBeCloseTo(offsetHz, 0);
      const misses = [...got.softBits].map((soft, k) =>
        Math.abs(soft - Math.max(-127, Math.min(127, SOFT_BITS_PER_NAT * logOdds[k]))),
      );
      expect(Math.max(...misses), simd).toBeLessThan(1.05);
    });
  }
});
