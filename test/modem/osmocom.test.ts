/** The modem against Osmocom's channel decoder, gr-gsm's receiver, and real GSM. */
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { createReceiver } from '../../src/modem/native.js';
import { Random } from '../../src/simulation/random.js';
import { need, needData, needPython } from '../support/needs.js';
import { beaconCarrier, blockLosses, CODER, hasCoder, throughGrGsm } from './osmocom.js';

it('reads the 148 bits of a real burst', (context) => {
  const file = readFileSync(needData(context, 'offair/nb_chunk_tsc7.cfile'));
  const known = readFileSync(needData(context, 'offair/demodbits_tsc7.s8'));
  // Bit 0 is at sample 42.
  const samples = new Float32Array(Uint8Array.from(file).buffer, 8 * (42 - 4 * 6), 2 * 4 * 164);
  const { detected, softBits } = createReceiver(1, 4).normalBurst(samples, -6, 7);
  expect(detected).toBe(true);
  expect([...softBits].map((soft) => +(soft < 0))).toEqual([...known.subarray(0, 148)]);
});

it('loses fewer blocks with soft bits than with hard bits of 2 dB more signal', (context) => {
  need(context, hasCoder(), CODER);
  const [here, stronger] = [-4, -2].map((snrDb) => blockLosses({ snrDb }, 300));
  expect(here.soft).toBeLessThan(here.hard / 3);
  expect(here.soft).toBeLessThan(stronger.hard);
});

it("sends a beacon that gr-gsm's blocks decode", (context) => {
  need(context, hasCoder(), CODER);
  needPython(context, 'gnuradio.gsm');
  const { blocks, samples } = beaconCarrier(3, new Random(1));
  // It takes the first multiframe to find the frequency and the frame number.
  expect(throughGrGsm(samples).blocks).toEqual(expect.arrayContaining(blocks.slice(10, 29)));
});
