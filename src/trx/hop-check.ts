/**
 * Tells whether one timeslot's downlink hops as configured. The base station never says how it
 * hops, but with a wrong sequence a call seems to leap from channel to channel.
 */

import { homeOf } from './multiframes.js';

/** A logical channel in one frame, and whether the base station sent a burst on it. */
export interface ChannelUse {
  readonly channel: number;
  /** The carriers that it hops over. */
  readonly carriers: readonly number[];
  readonly sent: boolean;
}

/** Two calls in DTX may take turns by chance, so one leap is not enough. Staying put takes 1 off. */
const LEAP = 4;
const SUSPECT = 12;
const MOST = 200;

class Evidence {
  /** On the channel's last frame. Undefined until it has had a burst. */
  sent?: boolean;
  /** The base station has named the channel in a command, as it does before each use. */
  named = false;
  score = 0;
  suspect = false;
}

export class HopCheck {
  readonly #channels = new Map<number, Evidence>();
  /** A wrong MAIO makes no leaps: a whole call turns up on another carrier's channel. */
  #swapped = false;
  mismatch = false;

  #of(channel: number): Evidence {
    if (!this.#channels.has(channel)) this.#channels.set(channel, new Evidence());
    return this.#channels.get(channel)!;
  }

  named(channel: number): void {
    this.#of(channel).named = true;
  }

  /** Takes the dedicated channels that the carriers have in one frame. */
  see(uses: readonly ChannelUse[]): void {
    const before = uses.map(({ channel }) => this.#of(channel));
    const changed = (use: ChannelUse, k: number): boolean => use.sent !== (before[k].sent ?? false);
    const changes = uses.filter(changed);
    const leap = changes.some(({ sent }) => sent) && changes.some(({ sent }) => !sent);
    // With a burst on every carrier, any sequence fits.
    const telling = uses.some(({ sent }) => !sent);
    uses.forEach((use, k) => {
      const evidence = before[k];
      if (leap && changed(use, k)) evidence.score = Math.min(MOST, evidence.score + LEAP);
      else if (telling && use.sent && evidence.score > 0) evidence.score--;
      evidence.suspect = evidence.score >= (evidence.suspect ? 1 : SUSPECT);
      if (use.sent && evidence.sent === undefined && !evidence.named) {
        this.#swapped ||= this.#awaited(use.carriers);
      }
      if (changed(use, k)) evidence.sent = use.sent;
    });
    if (leap || this.mismatch || this.#swapped) {
      this.mismatch = this.#swapped || [...this.#channels.values()].some(({ suspect }) => suspect);
    }
  }

  /** Whether a hopping channel of these carriers was named, and has had no burst. */
  #awaited(carriers: readonly number[]): boolean {
    return [...this.#channels].some(
      ([channel, { named, sent }]) =>
        named && sent === undefined && carriers.length > 1 && carriers.includes(homeOf(channel)),
    );
  }
}
