/**
 * Messages that wait for their turn, and which of them to give up.
 *
 * A bunch of messages, or a pause of the process, is worked off whole. A backlog that stands
 * means overload: from then on whatever has waited half the deadline is shed, so that the rest
 * is on time. A sector's newest message is never shed, so no sector can starve another.
 */

export interface Waiting {
  readonly sector: unknown;
  /** On the clock of `performance.now()`. */
  readonly arrivedMs: number;
  /** In bytes. */
  readonly size: number;
}

export interface Patience {
  readonly deadlineMs: number;
  readonly shedAfterMs: number;
}

/** A wait of this many deadlines is a backlog. Shorter ones come and go on a busy machine. */
const BEHIND_DEADLINES = 4;
const MAX_BYTES = 16 << 20;
const MAX_MESSAGES = 4096;

export class Backlog<T extends Waiting> {
  readonly #queue: T[] = [];
  #bytes = 0;
  #behindSinceMs = Infinity;
  #sheddingUntilMs = -Infinity;

  constructor(private readonly shed: (message: T) => void) {}

  get messages(): readonly T[] {
    return this.#queue;
  }

  /** Reading should pause, which in turn holds up the senders. One message never fills it. */
  get isFull(): boolean {
    const { length } = this.#queue;
    return length >= MAX_MESSAGES || (length > 1 && this.#bytes >= MAX_BYTES);
  }

  holds(sector: T['sector']): boolean {
    return this.#queue.some((message) => message.sector === sector);
  }

  push(message: T): void {
    this.#queue.push(message);
    this.#bytes += message.size;
  }

  /** The next message to answer, after shedding any that are no longer worth it. */
  take(nowMs: number, { deadlineMs, shedAfterMs }: Patience): T | undefined {
    if (this.#queue.length === 0) return undefined;
    const behind = this.isFull || nowMs - this.#queue[0].arrivedMs > BEHIND_DEADLINES * deadlineMs;
    if (behind) this.#behindSinceMs = Math.min(this.#behindSinceMs, nowMs);
    else if (nowMs - this.#queue[0].arrivedMs <= deadlineMs) this.#behindSinceMs = Infinity;
    const overloaded = nowMs < this.#sheddingUntilMs || nowMs - this.#behindSinceMs >= shedAfterMs;
    for (;;) {
      const stale = this.isFull || nowMs - this.#queue[0].arrivedMs > deadlineMs / 2;
      const message = this.#queue.shift()!;
      this.#bytes -= message.size;
      if (this.#queue.length === 0) this.#behindSinceMs = Infinity;
      if (!overloaded || !stale || !this.holds(message.sector)) return message;
      this.#sheddingUntilMs = nowMs + shedAfterMs;
      this.shed(message);
    }
  }
}
