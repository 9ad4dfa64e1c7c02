/** Carries messages from the event loop to the recorder's thread through a shared ring of bytes. */

const ENTRY_KINDS = ['exchange', 'configuration', 'control', 'losses', 'bearing'] as const;
export type EntryKind = (typeof ENTRY_KINDS)[number];

export interface Entry {
  readonly kind: EntryKind;
  readonly sector: string;
  readonly timeMs: number;
  /** The uplink message of an exchange, and JSON for the other kinds. */
  readonly body: Uint8Array;
  /** The weights of an exchange. */
  readonly answer: Uint8Array;
}

/** The time as a double, then the kind and the lengths of sector, body and answer. */
const HEADER_BYTES = 24;
const [PUT, TAKEN] = [0, 1];
const CURSOR_BYTES = 8;

/** One thread puts and one takes. Neither ever waits for the other. */
export class EntryQueue {
  /** Bytes so far, modulo 2^32, which the ring's size divides. */
  readonly #cursors: Uint32Array;
  readonly #ring: Uint8Array;
  readonly #header = Buffer.alloc(HEADER_BYTES);

  static allocate(leastBytes: number): SharedArrayBuffer {
    return new SharedArrayBuffer(CURSOR_BYTES + 2 ** Math.ceil(Math.log2(leastBytes)));
  }

  constructor(readonly memory: SharedArrayBuffer) {
    this.#cursors = new Uint32Array(memory, 0, 2);
    this.#ring = new Uint8Array(memory, CURSOR_BYTES);
  }

  /** False where the entry would fill the ring beyond `share` of its size. */
  put({ kind, sector, timeMs, body, answer }: Entry, share: number): boolean {
    const name = Buffer.from(sector);
    let cursor = Atomics.load(this.#cursors, PUT);
    const used = (cursor - Atomics.load(this.#cursors, TAKEN)) >>> 0;
    const length = HEADER_BYTES + name.length + body.length + answer.length;
    if (used + length > share * this.#ring.length) return false;
    let at = this.#header.writeDoubleLE(timeMs);
    for (const word of [ENTRY_KINDS.indexOf(kind), name.length, body.length, answer.length]) {
      at = this.#header.writeUInt32LE(word, at);
    }
    for (const part of [this.#header, name, body, answer]) {
      const start = cursor % this.#ring.length;
      const room = this.#ring.length - start;
      this.#ring.set(part.length > room ? part.subarray(0, room) : part, start);
      if (part.length > room) this.#ring.set(part.subarray(room));
      cursor += part.length;
    }
    Atomics.store(this.#cursors, PUT, cursor);
    return true;
  }

  /** The entries that are there now. Each is valid until the next is asked for. */
  *take(): Generator<Entry> {
    const end = Atomics.load(this.#cursors, PUT);
    let cursor = Atomics.load(this.#cursors, TAKEN);
    const next = (length: number): Buffer => {
      const start = cursor % this.#ring.length;
      const wrapped = start + length - this.#ring.length;
      cursor = (cursor + length) >>> 0;
      if (wrapped <= 0) return Buffer.from(this.memory, CURSOR_BYTES + start, length);
      return Buffer.concat([this.#ring.subarray(start), this.#ring.subarray(0, wrapped)]);
    };
    while (cursor !== end) {
      const header = next(HEADER_BYTES);
      yield {
        timeMs: header.readDoubleLE(0),
        kind: ENTRY_KINDS[header.readUInt32LE(8)],
        sector: next(header.readUInt32LE(12)).toString(),
        body: next(header.readUInt32LE(16)),
        answer: next(header.readUInt32LE(20)),
      };
      Atomics.store(this.#cursors, TAKEN, cursor);
    }
  }
}
