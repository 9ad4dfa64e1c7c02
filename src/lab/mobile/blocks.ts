/** Signalling blocks into normal bursts, and back. */
import { NORMAL_BURST_BITS, TRAINING_FIRST_BIT, TRAINING_SEQUENCES } from '../../gsm/bursts.js';
import { BLOCK_BYTES, decodeBlock, encodeBlock, PAYLOAD_BITS } from './coding.js';

/** A block starts every four bursts, and is spread over this many. */
export type Depth = 4 | 8;

const FILL_BYTE = 0x2b;
const STEALING_FLAGS = [60, 87];
const PAYLOAD_PLACES = Array.from({ length: PAYLOAD_BITS }, (_, i) => (i < 57 ? 3 + i : 31 + i));

export class BlockSender {
  readonly #payloads: Uint8Array[];

  constructor(
    depth: Depth,
    private readonly nextBlock: () => readonly number[],
  ) {
    this.#payloads = Array.from({ length: depth }, () => new Uint8Array(PAYLOAD_BITS));
  }

  /** `index` counts the four bursts of a block. */
  burst(index: number, tsc: number, keystream?: Uint8Array): Uint8Array {
    if (index === 0) {
      const block = new Uint8Array(BLOCK_BYTES).fill(FILL_BYTE);
      block.set(this.nextBlock());
      this.#payloads.push(...this.#payloads.splice(0, 4));
      encodeBlock(block, this.#payloads);
    }
    const bits = new Uint8Array(NORMAL_BURST_BITS);
    bits.set(TRAINING_SEQUENCES[tsc], TRAINING_FIRST_BIT);
    for (const place of STEALING_FLAGS) bits[place] = 1;
    this.#payloads[index].forEach(
      (bit, i) => (bits[PAYLOAD_PLACES[i]] = bit ^ (keystream?.[i] ?? 0)),
    );
    return bits;
  }
}

export class BlockReceiver {
  readonly #payloads: Int8Array[] = [];

  constructor(private readonly depth: Depth) {}

  /** Takes soft bits from 0 to 254, and gives a block if this burst completes a sound one. */
  burst(index: number, softBits: Uint8Array, keystream?: Uint8Array): Buffer | undefined {
    const payloads = this.#payloads;
    const soft = (place: number, i: number): number =>
      keystream?.[i] ? 127 - softBits[place] : softBits[place] - 127;
    if (payloads.push(new Int8Array(PAYLOAD_PLACES.map(soft))) > this.depth) payloads.shift();
    return index === 3 && payloads.length === this.depth ? decodeBlock(payloads) : undefined;
  }
}
