/** A5/1, by which a scripted mobile follows the base station into ciphering. */
import { PAYLOAD_BITS } from './coding.js';

export type Link = 'uplink' | 'downlink';

const REGISTERS = [
  { length: 19, taps: 0x072000, clockBit: 8 },
  { length: 22, taps: 0x300000, clockBit: 10 },
  { length: 23, taps: 0x700080, clockBit: 10 },
];
const MIXING_STEPS = 100;

function parity(word: number): number {
  for (let shift = 16; shift > 0; shift >>= 1) word ^= word >> shift;
  return word & 1;
}

/** The bits that are added to the payload of one burst. */
export function keystream(key: Buffer, frameNumber: number, link: Link): Uint8Array {
  const state = [0, 0, 0];
  const shift = (i: number): number =>
    (state[i] = ((state[i] << 1) | parity(state[i] & REGISTERS[i].taps)) & 0x7fffff);
  const load = (word: number, bits: number): void => {
    for (let bit = 0; bit < bits; bit++) {
      for (let i = 0; i < 3; i++) state[i] = shift(i) ^ ((word >>> bit) & 1);
    }
  };
  load(key.readUInt32BE(4), 32);
  load(key.readUInt32BE(0), 32);
  load((Math.floor(frameNumber / 1326) << 11) | ((frameNumber % 51) << 5) | (frameNumber % 26), 22);

  const vote = (i: number): number => (state[i] >> REGISTERS[i].clockBit) & 1;
  const stream = new Uint8Array(PAYLOAD_BITS);
  // The downlink's bits come first.
  const skipped = MIXING_STEPS + (link === 'uplink' ? PAYLOAD_BITS : 0);
  for (let step = -skipped; step < PAYLOAD_BITS; step++) {
    const majority = (vote(0) + vote(1) + vote(2)) >> 1;
    for (let i = 0; i < 3; i++) {
      if (vote(i) === majority) shift(i);
      if (step >= 0) stream[step] ^= (state[i] >> (REGISTERS[i].length - 1)) & 1;
    }
  }
  return stream;
}
