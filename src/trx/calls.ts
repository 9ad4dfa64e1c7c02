/**
 * Which call is in each slot. The base station never says that a channel is in use, so a call
 * begins with its first downlink burst. It ends when those stop, or at any command that names its
 * channel, since an activation and a release look alike. Ending a call that goes on costs a few
 * frames of sector weights. Keeping one that has gone would point its beam for the next caller.
 */
import { TIMESLOTS, wrapFrame } from '../gsm/frames.js';
import type { TrxConfig } from './config.js';
import { type DownlinkQueue, isTraffic } from './downlink-queue.js';
import { type ChannelUse, HopCheck } from './hop-check.js';
import { carrierIn, type Sequence, sequenceOf } from './hopping.js';
import { channelNumber, MAX_SUBCHANNELS } from './multiframes.js';
import type { Carrier } from './trxc.js';

const CBCH_SUBCHANNEL = 2;

type Link = 'uplink' | 'downlink';

export interface Call {
  readonly channel: number;
  readonly timeslot: number;
  /** The frame in which it ends, unless another downlink burst comes. */
  endsAt: number;
}

/** One timeslot in one frame. */
export interface Placement {
  readonly timeslot: number;
  /** The carrier that the base station's commands name. */
  readonly home: number;
  /** The carrier that it is on in this frame. */
  readonly carrier: number;
  readonly sequence: Sequence;
}

export class Calls {
  readonly #calls = new Map<number, Call>();
  /** A channel's bursts before this frame were queued for whoever had it last. */
  readonly #vacantUntil = new Map<number, number>();
  /** Indexed by timeslot, then by home. */
  #sequences: Sequence[][] = [];
  #checks: HopCheck[] = [];

  constructor(
    private readonly config: TrxConfig,
    private readonly carriers: readonly Carrier[],
  ) {
    this.startOver();
  }

  get count(): number {
    return this.#calls.size;
  }

  /** For each timeslot, whether its downlink fails to follow the configured hopping. */
  get mismatches(): boolean[] {
    return this.#checks.map((check) => check.mismatch);
  }

  /** For a base station that has started, stopped or retuned. */
  startOver(): void {
    const arfcns = this.carriers.map(({ downlink }) => downlink?.arfcn);
    this.#sequences = Array.from({ length: TIMESLOTS }, (_, timeslot) =>
      arfcns.map((_, home) => sequenceOf(this.config.hopping, arfcns, home, timeslot)),
    );
    this.#checks = this.#sequences.map(() => new HopCheck());
    this.endAll();
  }

  endAll(): void {
    this.#calls.clear();
    this.#vacantUntil.clear();
  }

  /** Ends the call of one sub-channel or of all. The next may begin in `nextFrame`. */
  end(home: number, timeslot: number, subchannel: number | undefined, nextFrame: number): void {
    for (let each = 0; each < MAX_SUBCHANNELS; each++) {
      if (each !== (subchannel ?? each)) continue;
      const channel = channelNumber(home, timeslot, each);
      this.#calls.delete(channel);
      this.#vacantUntil.set(channel, nextFrame);
      if (subchannel !== undefined) this.#checks[timeslot].named(channel);
    }
  }

  /** Every timeslot of every carrier, in the order of time. */
  placements(frame: number): Placement[] {
    const frameNumber = wrapFrame(frame);
    const placements: Placement[] = [];
    this.#sequences.forEach((sequences, timeslot) =>
      sequences.forEach((sequence, home) =>
        placements.push({ timeslot, home, carrier: carrierIn(sequence, frameNumber), sequence }),
      ),
    );
    return placements;
  }

  /** The logical channel that has a slot, if it is a dedicated one. */
  channelAt({ home, timeslot }: Placement, frame: number, link: Link): number | undefined {
    const subchannel = this.carriers[home].timeslots[timeslot].multiframe?.[link](wrapFrame(frame));
    if (subchannel === undefined || subchannel < 0) return undefined;
    const { cbch } = this.config;
    const broadcast =
      subchannel === CBCH_SUBCHANNEL && cbch?.carrier === home && cbch.timeslot === timeslot;
    return broadcast ? undefined : channelNumber(home, timeslot, subchannel);
  }

  on(channel: number | undefined): Call | undefined {
    return this.#calls.get(channel!);
  }

  /** Follows a frame's downlink. This waits until its uplink has come, so late bursts count too. */
  follow(frame: number, placements: readonly Placement[], queue: DownlinkQueue): void {
    const uses = this.#checks.map((): ChannelUse[] => []);
    for (const placement of placements) {
      const { home, carrier, timeslot, sequence } = placement;
      const channel = this.channelAt(placement, frame, 'downlink');
      if (channel === undefined) continue;
      const sent = isTraffic(queue.get(frame, carrier, timeslot));
      uses[timeslot].push({ channel, carriers: sequence.carriers, sent });
      if (!sent || frame < (this.#vacantUntil.get(channel) ?? frame)) continue;
      const call = this.#calls.get(channel) ?? { channel, timeslot, endsAt: 0 };
      call.endsAt = frame + this.carriers[home].timeslots[timeslot].multiframe!.longestPause;
      this.#calls.set(channel, call);
    }
    this.#checks.forEach((check, timeslot) => check.see(uses[timeslot]));
    for (const { channel, timeslot, endsAt } of this.#calls.values()) {
      if (frame >= endsAt || this.#checks[timeslot].mismatch) this.#calls.delete(channel);
    }
  }
}
