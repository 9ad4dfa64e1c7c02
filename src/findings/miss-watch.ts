/** Finds the channels whose bursts go undetected although they hold a signal, and names the cause. */
import { frameDifference } from '../gsm/frames.js';
import { listed } from '../text/words.js';
import { BeamState, type WeightBatch } from '../wire/batches.js';
import type { Finding } from './finding.js';
import { describeCause, type MissCause } from './miss-cause.js';

/** Channels share 4,096 counters by a hash, which costs a burst far less than a map would. */
const slotOf = (channel: number): number => Math.imul(channel, 0x9e3779b1) >>> 20;
const SLOTS = 4096;

/** Misses add up on a channel that has fewer than one burst in three detected. */
const FORGIVEN = 2;
/** A mobile in DTX is heard once in 26 frames. */
const SUSPECT_MISSES = 28;
/** A mobile that was heard a moment ago may be in a fade, under another cell's. */
const OUTLASTS_A_FADE = 200;
const MOST_MISSES = 63;

/** Frames that pay for looking at one burst, with a signal in it or without. */
const FRAMES_A_LOOK = { quiet: 1, signal: 28 };
const MOST_CREDIT_FRAMES = 280;
const VOTES_NEEDED = 5;
const VOTES_AGAINST = 3;
/** How long one channel is followed, and how long a cause holds without fresh evidence. */
const FOLLOW_FRAMES = 220;
const HOLD_FRAMES = 330;
const MOST_CHANNELS = 1024;

interface Case {
  readonly cause: MissCause;
  readonly channels: Set<number>;
  seenAt: number;
}

/** Timing and offset are estimates, which differ a little from burst to burst. */
const agree = (a: MissCause, b: MissCause): boolean =>
  a.kind === b.kind &&
  Math.abs(a.value - b.value) <= { tsc: 0, swapped: 0, dc: 0, timing: 1, offset: 2 }[a.kind];

/** Another cell's mobile can look like these, so they count only while ours is never heard. */
const mayBeInterferer = ({ kind }: MissCause): boolean => kind !== 'offset' && kind !== 'dc';

export class MissWatch {
  readonly #misses = new Uint8Array(SLOTS);
  readonly #missesInARow = new Uint8ClampedArray(SLOTS);
  /** Suspects take turns: a channel that has had its turn bears the round's number. */
  readonly #turns = new Uint8Array(SLOTS);
  #round = 1;
  #turnAt = 0;
  #frameNumber = -1;
  /** Frames since the start, and those up to which the looks are paid for. */
  #now = 0;
  #paidUntil = -MOST_CREDIT_FRAMES;
  #followed: { channel: number; since: number; votes: MissCause[]; looks: number } | undefined;
  #cases: Case[] = [];

  /** Takes the answers to normal bursts. `look` gives the cause of one row's miss. */
  see(answers: WeightBatch, look: (row: number) => MissCause | 'quiet' | undefined): void {
    const { channel, detected, frameNumber } = answers;
    const misses = this.#misses;
    const inARow = this.#missesInARow;
    for (let row = 0; row < channel.length; row++) {
      if (frameNumber[row] !== this.#frameNumber) this.#advance(frameNumber[row]);
      const slot = slotOf(channel[row]);
      const count = misses[slot];
      if (detected[row]) {
        if (count === 0) continue;
        misses[slot] = Math.max(0, count - FORGIVEN);
        inARow[slot] = 0;
        continue;
      }
      misses[slot] = Math.min(MOST_MISSES, count + 1);
      inARow[slot]++;
      if (count < SUSPECT_MISSES || this.#paidUntil > this.#now) continue;
      const needed = answers.state[row] === BeamState.hold ? OUTLASTS_A_FADE : SUSPECT_MISSES;
      // The looks are saved up for the moment when a run of misses has outlasted any fade.
      if (inARow[slot] > needed / 4 && inARow[slot] < needed) continue;
      if (!this.#isDue(channel[row])) continue;
      const found = look(row);
      this.#paidUntil += FRAMES_A_LOOK[found === 'quiet' ? 'quiet' : 'signal'];
      if (found === 'quiet') continue;
      const isPremature = found && mayBeInterferer(found) && inARow[slot] < needed;
      this.#weigh(channel[row], isPremature ? undefined : found);
    }
  }

  finding(): Finding | undefined {
    const causes = this.#cases.flatMap(({ cause, channels }) => {
      const misses = mayBeInterferer(cause) ? this.#missesInARow : this.#misses;
      const missed = [...channels].filter((each) => misses[slotOf(each)] >= SUSPECT_MISSES);
      const where = `${missed.length === 1 ? 'channel' : 'channels'} ${listed(missed)}`;
      return missed.length === 0 ? [] : [`on ${where}, ${describeCause(cause)}`];
    });
    if (causes.length === 0) return undefined;
    const message = `a signal is present but nothing is detected: ${causes.join('. And ')}`;
    return { code: 'nothing_detected', message };
  }

  #advance(frameNumber: number): void {
    const frames = this.#frameNumber < 0 ? 0 : frameDifference(frameNumber, this.#frameNumber);
    // Carriers a frame or two apart make the numbers go to and fro, which is not time passing.
    if (frames < 0 && frames > -FORGIVEN) return;
    this.#frameNumber = frameNumber;
    const now = (this.#now += Math.abs(frames));
    this.#paidUntil = Math.max(this.#paidUntil, now - MOST_CREDIT_FRAMES);
    if (this.#followed && now - this.#followed.since > FOLLOW_FRAMES) this.#followed = undefined;
    if (this.#cases.length > 0)
      this.#cases = this.#cases.filter(({ seenAt }) => now - seenAt <= HOLD_FRAMES);
  }

  /** Its channels then go out of turn, so that a long queue does not make it lapse. */
  #isStale({ seenAt }: Case): boolean {
    return this.#now - seenAt > HOLD_FRAMES / 2;
  }

  #isDue(channel: number): boolean {
    if (this.#followed) return this.#followed.channel === channel;
    if (this.#cases.some((each) => this.#isStale(each) && each.channels.has(channel))) return true;
    const slot = slotOf(channel);
    if (this.#turns[slot] === this.#round) {
      // A whole frame has had credit and no taker.
      if (this.#now < Math.max(this.#turnAt, this.#paidUntil) + 2) return false;
      this.#round = (this.#round % 255) + 1;
    }
    this.#turns[slot] = this.#round;
    this.#turnAt = this.#now;
    return true;
  }

  /** Chance explains one burst now and then, so a new cause must explain most of a channel's. */
  #weigh(channel: number, cause: MissCause | undefined): void {
    const known = cause && this.#cases.find((each) => agree(each.cause, cause));
    if (known) {
      known.seenAt = this.#now;
      if (known.channels.size < MOST_CHANNELS) known.channels.add(channel);
      this.#followed = undefined;
      return;
    }
    if (cause) this.#followed ??= { channel, since: this.#now, votes: [], looks: 0 };
    if (!this.#followed) return;
    const { votes } = this.#followed;
    if (cause) votes.push(cause);
    const [most] = votes
      .map((vote) => votes.filter((other) => agree(vote, other)))
      .sort((a, b) => b.length - a.length);
    const against = ++this.#followed.looks - most.length;
    if (most.length >= VOTES_NEEDED) {
      const middle = most.sort((a, b) => a.value - b.value)[most.length >> 1];
      this.#cases.push({ cause: middle, channels: new Set([channel]), seenAt: this.#now });
    }
    if (most.length >= VOTES_NEEDED || against >= VOTES_AGAINST) this.#followed = undefined;
  }
}
