/** The channel codes of signalling blocks and of access bursts (3GPP TS 45.003, 4.1, 4.2, 4.6). */

export const BLOCK_BYTES = 23;
/** What a normal burst carries, without its two stealing flags. */
export const PAYLOAD_BITS = 114;
const CODED_BITS = 4 * PAYLOAD_BITS;
const TAIL = [0, 0, 0, 0];
const STATES = 16;

/** The powers of each generator, highest first. */
const FIRE_CODE = [40, 26, 23, 17, 3, 0];
const ACCESS_CODE = [6, 5, 3, 2, 1, 0];

const bitsOf = (bytes: Iterable<number>): number[] =>
  [...bytes].flatMap((byte) => Array.from({ length: 8 }, (_, i) => (byte >> i) & 1));

/** The inverted remainder. */
function parityOf(bits: readonly number[], generator: readonly number[]): number[] {
  const [degree] = generator;
  const rest = [...bits, ...new Array<number>(degree).fill(0)];
  for (let i = 0; i < bits.length; i++) {
    if (rest[i]) for (const power of generator) rest[i + degree - power] ^= 1;
  }
  return rest.slice(bits.length).map((bit) => bit ^ 1);
}

/** 1 + D³ + D⁴ and 1 + D + D³ + D⁴, for each five bits of input with the newest lowest. */
const OUTPUTS = Array.from({ length: 2 * STATES }, (_, last) => {
  const first = (last ^ (last >> 3) ^ (last >> 4)) & 1;
  return [first, first ^ ((last >> 1) & 1)];
});

function convolve(bits: readonly number[]): number[] {
  let last = 0;
  return [...bits, ...TAIL].flatMap((bit) => OUTPUTS[(last = ((last << 1) | bit) % (2 * STATES))]);
}

/** Viterbi's algorithm. A positive soft bit is a 1. */
function deconvolve(soft: readonly number[]): number[] {
  const steps = soft.length / 2;
  const chosen = new Uint8Array(steps * STATES);
  let [scores, next] = [new Float64Array(STATES).fill(-Infinity, 1), new Float64Array(STATES)];
  for (let step = 0; step < steps; step++) {
    next.fill(-Infinity);
    for (let last = 0; last < 2 * STATES; last++) {
      const output = OUTPUTS[last];
      const score = scores[last >> 1] + output[0] * soft[2 * step] + output[1] * soft[2 * step + 1];
      if (score <= next[last % STATES]) continue;
      next[last % STATES] = score;
      chosen[step * STATES + (last % STATES)] = last;
    }
    [scores, next] = [next, scores];
  }
  const bits = new Array<number>(steps);
  for (let step = steps - 1, state = 0; step >= 0; step--) {
    bits[step] = state & 1;
    state = chosen[step * STATES + state] >> 1;
  }
  return bits.slice(0, -TAIL.length);
}

/** Where a coded bit lies in its burst. */
const placeOf = (k: number): number => 2 * ((49 * k) % 57) + ((k % 8) >> 2);

/** Spreads a block over the payloads of 4 bursts, or as a FACCH over half of each of 8. */
export function encodeBlock(block: Uint8Array, payloads: readonly Uint8Array[]): void {
  const bits = bitsOf(block);
  convolve([...bits, ...parityOf(bits, FIRE_CODE)]).forEach((bit, k) => {
    payloads[k % payloads.length][placeOf(k)] = bit;
  });
}

/** Undefined if the block's check fails. A positive soft bit is a 1. */
export function decodeBlock(payloads: readonly Int8Array[]): Buffer | undefined {
  const bits = deconvolve(
    Array.from({ length: CODED_BITS }, (_, k) => payloads[k % payloads.length][placeOf(k)]),
  );
  const data = bits.splice(0, 8 * BLOCK_BYTES);
  if (parityOf(data, FIRE_CODE).some((bit, i) => bit !== bits[i])) return undefined;
  const block = Buffer.alloc(BLOCK_BYTES);
  data.forEach((bit, i) => (block[i >> 3] |= bit << (i % 8)));
  return block;
}

/** The 36 bits of an access burst, which only the cell with this BSIC accepts. */
export function encodeAccess(request: number, bsic: number): number[] {
  const bits = bitsOf([request]);
  const parity = parityOf(bits, ACCESS_CODE).map((bit, i) => bit ^ ((bsic >> (5 - i)) & 1));
  return convolve([...bits, ...parity]);
}
