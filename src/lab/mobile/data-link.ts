/** A mobile's end of LAPDm on SAPI 0 (3GPP TS 44.006), for messages that it sends in one frame. */

const [COMMAND, RESPONSE] = [0x01, 0x03];
const [RR, UI, SABM, DISC, UA] = [0x01, 0x03, 0x2f, 0x43, 0x63];
const POLL = 0x10;
const MORE = 0x02;
/** T200, in TDMA frames. It allows for a base station that makes its bursts far ahead. */
const REPEAT_FRAMES = 150;

const frameOf = (address: number, control: number, message: readonly number[] = []): number[] => [
  ...[address, control, (message.length << 2) | 1],
  ...message,
];

/** With no message it is a fill frame. */
export const unacknowledged = (message?: readonly number[]): number[] =>
  frameOf(COMMAND, UI, message);

export class DataLink {
  /** Whole messages from the network, oldest first. */
  readonly inbox: Buffer[] = [];
  /** The first is repeated until it is acknowledged. One with no `control` is an I frame. */
  readonly #outbox: { control?: number; message?: readonly number[]; sentAt?: number }[] = [];
  #segments: Buffer[] = [];
  #sent = 0;
  #received = 0;
  /** The final bit of an acknowledgement that is due. */
  #owed?: number;

  /** Whether the network has acknowledged everything. */
  get settled(): boolean {
    return this.#outbox.length === 0;
  }

  establish(message?: readonly number[]): void {
    this.#outbox.push({ control: SABM, message });
  }

  send(message: readonly number[]): void {
    this.#outbox.push({ message });
  }

  release(): void {
    this.#outbox.splice(0, Infinity, { control: DISC });
  }

  /** What to send in a block that starts in this TDMA frame. */
  next(now: number): number[] {
    const [owed, first] = [this.#owed, this.#outbox.at(0)];
    const acknowledgement = this.#received << 5;
    this.#owed = undefined;
    if (first && owed !== POLL && now - (first.sentAt ?? -Infinity) >= REPEAT_FRAMES) {
      const poll = first.control !== undefined || first.sentAt !== undefined ? POLL : 0;
      first.sentAt = now;
      const control = first.control ?? acknowledgement | (this.#sent << 1);
      return frameOf(COMMAND, control | poll, first.message);
    }
    return owed === undefined ? unacknowledged() : frameOf(RESPONSE, acknowledgement | owed | RR);
  }

  accept(block: Buffer): void {
    const [address, control, length] = block;
    const first = this.#outbox.at(0);
    if ((control & 3) === 3) {
      if ((control & ~POLL) === UA && first?.control !== undefined) this.#outbox.shift();
      return;
    }
    // Only an established link has numbered frames, so one of them stands for a UA that was lost.
    if (first?.control === SABM) this.#outbox.shift();
    if (first && first.control === undefined && control >> 5 === (this.#sent + 1) % 8) {
      this.#outbox.shift();
      this.#sent = control >> 5;
    }
    const isInformation = (control & 1) === 0;
    // The network's commands have the address of the mobile's responses.
    if (isInformation || (address === RESPONSE && control & POLL)) {
      this.#owed = (this.#owed ?? 0) | (control & POLL);
    }
    if (!isInformation || ((control >> 1) & 7) !== this.#received) return;
    this.#received = (this.#received + 1) % 8;
    this.#segments.push(block.subarray(3, 3 + (length >> 2)));
    if (!(length & MORE)) this.inbox.push(Buffer.concat(this.#segments.splice(0)));
  }
}
