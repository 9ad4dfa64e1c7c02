/**
 * The transceiver's schedule. It has no socket and reads no clock: each uplink frame that the
 * radio completes is received, and lets one downlink frame go.
 */
import type { LimitedWarning, Logger } from '../daemon/log.js';
import { FRAME_SECONDS, frameDifference, TIMESLOTS, wrapFrame } from '../gsm/frames.js';
import type { RadioTime } from '../radio/gnuradio/message.js';
import { Calls } from './calls.js';
import { StreamClock } from './clock.js';
import type { TrxConfig } from './config.js';
import { Counters } from './counters.js';
import { DownlinkQueue, MAX_FRAMES_AHEAD } from './downlink-queue.js';
import { Downlink } from './downlink.js';
import { nativeAir } from './native.js';
import type { Run, Station } from './station.js';
import { Steering } from './steering.js';
import { Cell, parseCommand } from './trxc.js';
import { encodeUplink, MalformedDatagram, parseDownlink, versionOf } from './trxd.js';
import { Uplink } from './uplink.js';

/** Up to this many lost frames pass as empty ones, so the downlink has no gap. */
const BRIDGED_FRAMES = 26;

/**
 * osmo-bts starts its frame timer only when an indication is further than this from its own count,
 * which is 0 at first. After a nearer one it gives up with "No clock since TRX was started".
 */
const BTS_SKEW_FRAMES = 50;

const MISMATCHES = Array.from(
  { length: TIMESLOTS },
  (_, timeslot) => `the downlink of timeslot ${timeslot} does not follow the configured hopping`,
);

/** None of these may wait or queue without bound. */
export interface Links {
  readonly log: Pick<Logger, 'info' | 'warn'>;
  readonly warn: LimitedWarning;
  toClock(text: string): void;
  toControl(carrier: number, text: string): void;
  toData(carrier: number, bytes: Uint8Array): void;
  toDaemon(bytes: Uint8Array): void;
  /** False if the radio does not take it. */
  toRadio(bytes: Uint8Array): boolean;
}

export class Transceiver implements Station {
  readonly counters: Counters;
  readonly cell: Cell;
  readonly calls: Calls;
  readonly queue = new DownlinkQueue();
  readonly steering: Steering;
  readonly downlink: Downlink;
  readonly #uplink: Uplink;
  #run?: Run;
  /** Samples since the run began, lost ones included. */
  #position = 0;
  /** The uplink frame that is awaited. */
  #frame = 0;
  #framesUnheard = 0;
  /** Whether the base station has been told the time since `POWERON`. */
  #clockTold = false;
  /** The troubles that the log has told of, and not yet of their end. */
  readonly #troubles = new Set<string>();

  constructor(
    readonly config: TrxConfig,
    private readonly links: Links,
  ) {
    this.counters = new Counters(config.carriers);
    this.cell = new Cell(config, {
      onPower: (on) => this.#onPower(on),
      onTuned: () => this.calls.startOver(),
      onChannelChange: (carrier, timeslot, subchannel) => {
        const nextFrame = Math.max(this.queue.newest + 1, this.#nextToSend);
        this.calls.end(carrier, timeslot, subchannel, nextFrame);
      },
      onRefused: (problem) => {
        this.counters.refusedCommands++;
        links.warn('refused', problem);
      },
    });
    this.calls = new Calls(config, this.cell.carriers);
    this.steering = new Steering(config, this.counters, (bytes) => links.toDaemon(bytes));
    this.downlink = new Downlink(this, (bytes) => links.toRadio(bytes));
    this.#uplink = new Uplink(this);
  }

  get running(): boolean {
    return this.#run !== undefined;
  }

  /** Whether the base station has the transceiver on, and still sends bursts. */
  get onAir(): boolean {
    return this.cell.on && this.#framesUnheard <= this.config.silence_frames;
  }

  get #nextToSend(): number {
    return this.#frame + 1 + this.config.lead_frames;
  }

  #onPower(on: boolean): void {
    this.links.log.info(`the base station has switched the transceiver ${on ? 'on' : 'off'}`);
    if (on) this.counters.powerOns++;
    this.#framesUnheard = 0;
    this.#clockTold = false;
    this.queue.clear();
    this.calls.startOver();
  }

  /** A datagram to a carrier's control port. */
  command(carrier: number, bytes: Buffer): void {
    const command = this.#parsed('control', parseCommand, bytes);
    if (command) this.links.toControl(carrier, this.cell.respond(carrier, command));
  }

  /** A datagram to a carrier's data port. */
  bursts(carrier: number, bytes: Buffer): void {
    const { dropped } = this.counters.carriers[carrier];
    const bursts = this.#parsed('data', parseDownlink, bytes);
    if (!bursts) return;
    this.#framesUnheard = 0;
    this.cell.heardVersion(versionOf(bytes));
    for (const burst of bursts) {
      const ahead = frameDifference(burst.frameNumber, wrapFrame(this.#nextToSend));
      if (!this.cell.on || !this.#run) {
        dropped.quiet++;
      } else if (ahead > MAX_FRAMES_AHEAD) {
        dropped.early++;
      } else {
        // A late burst is not sent, but it still shows that its channel is in use.
        const frame = this.#nextToSend + ahead;
        if (frame >= this.#frame) this.queue.put(frame, carrier, burst);
        if (ahead >= 0) continue;
        dropped.late++;
        this.links.warn('late', 'bursts come too late to be sent; raise fn-advance in osmo-bts');
      }
    }
  }

  #parsed<T>(port: 'control' | 'data', parse: (bytes: Buffer) => T, bytes: Buffer): T | undefined {
    try {
      return parse(bytes);
    } catch (error) {
      if (!(error instanceof MalformedDatagram)) throw error;
      this.counters.malformed[port]++;
      this.links.warn(port, `a datagram to a ${port} port is dropped: ${error.message}`);
      return undefined;
    }
  }

  /** A run of the flowgraph begins. Until it tells the time, that is its count of samples. */
  onStart(index: number): void {
    const { antennas, sample_rate_hz: rateHz, epoch_s: epoch } = this.config;
    const clock = new StreamClock(rateHz, epoch, { seconds: 0, fraction: 0 }, -index);
    this.#position = 0;
    this.#begin({ air: nativeAir(antennas, rateHz), clock });
  }

  /** The time of the next sample, where that does not follow from those before. */
  onTime(time: RadioTime): void {
    const { sample_rate_hz: rateHz, epoch_s: epoch } = this.config;
    if (this.#position > 0) this.counters.clockSteps++;
    this.#begin({ ...this.#run!, clock: new StreamClock(rateHz, epoch, time, this.#position) });
  }

  /** Frames are numbered anew, so nothing that is known by its frame still holds. */
  #begin(run: Run): void {
    this.#run = run;
    this.#frame = run.clock.frameFrom(this.#position);
    this.queue.clear();
    this.calls.endAll();
  }

  onEnd(): void {
    this.#run = undefined;
    this.calls.endAll();
  }

  onSamples(bytes: Uint8Array): void {
    const size = 8 * this.config.antennas;
    this.#advance(bytes.length / size, (from, to) =>
      this.#run!.air.append(bytes.subarray(from * size, to * size)),
    );
  }

  onGap(samples: number): void {
    const { air, clock } = this.#run!;
    if (samples <= BRIDGED_FRAMES * FRAME_SECONDS * this.config.sample_rate_hz) {
      return this.#advance(samples, (from, to) => air.skip(to - from));
    }
    air.skip(samples);
    const frame = clock.frameFrom((this.#position += samples));
    this.counters.skippedFrames += frame - this.#frame;
    this.#frame = frame;
  }

  /** Goes a frame at a time, since the addon keeps little more. */
  #advance(samples: number, feed: (from: number, to: number) => void): void {
    const run = this.#run!;
    const piece = Math.floor(FRAME_SECONDS * this.config.sample_rate_hz);
    for (let from = 0; from < samples; from += piece) {
      feed(from, Math.min(samples, from + piece));
      while (run.air.holds(this.#uplink.placeOf(run, this.#frame, TIMESLOTS - 1))) this.#step(run);
    }
    this.#position += samples;
  }

  #step(run: Run): void {
    const { calls, cell, config, links } = this;
    const [frame, toSend] = [this.#frame, this.#nextToSend];
    this.#frame++;
    this.#framesUnheard++;
    this.counters.frames++;
    // The downlink has the deadline, so it goes first.
    this.downlink.transmit(run, toSend, this.onAir ? calls.placements(toSend) : []);
    if (cell.on) {
      if (!this.#clockTold || frame % config.clock_every_frames === 0) this.#tellClock();
      const placements = calls.placements(frame);
      calls.follow(frame, placements, this.queue);
      this.#uplink.receive(run, frame, placements).forEach((bursts, carrier) => {
        const { version } = cell.carriers[carrier];
        const datagrams = encodeUplink(version, carrier, wrapFrame(frame), bursts);
        for (const bytes of datagrams) links.toData(carrier, bytes);
      });
    }
    this.steering.endFrame(frame);
    this.#logTroubles();
  }

  #tellClock(): void {
    const frameNumber = wrapFrame(this.#nextToSend + this.config.clock_advance_frames);
    this.#clockTold ||= Math.abs(frameDifference(frameNumber, 0)) > BTS_SKEW_FRAMES;
    if (this.#clockTold) this.links.toClock(`IND CLOCK ${frameNumber}\0`);
  }

  #logTroubles(): void {
    const { steering, counters, cell } = this;
    this.#trouble(
      'the base station sends no bursts',
      cell.on && !this.onAir,
      'nothing is transmitted',
    );
    this.#trouble(
      'the daemon does not answer',
      !steering.answering && counters.unanswered > 0,
      'calls get the sector weights. Check that it runs, and its log',
    );
    this.#trouble(
      "the daemon refuses the calls' bursts",
      steering.refused,
      "they get the sector weights. Its log says why; check that its band is the cell's",
    );
    this.calls.mismatches.forEach((mismatch, timeslot) =>
      this.#trouble(
        MISMATCHES[timeslot],
        mismatch,
        "its calls get the sector weights. Give hopping the BSC's HSN and MAIOs",
      ),
    );
  }

  #trouble(trouble: string, holds: boolean, consequence: string): void {
    if (holds === this.#troubles.has(trouble)) return;
    this.#troubles[holds ? 'add' : 'delete'](trouble);
    if (holds) this.links.log.warn(`${trouble}, so ${consequence}`);
    else this.links.log.info(`no longer so: ${trouble}`);
  }
}
