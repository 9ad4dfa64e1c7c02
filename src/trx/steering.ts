/**
 * Asks the daemon for each call's beam, and knows which answers still hold.
 *
 * A beam is kept for the call and the downlink carrier that it was asked for, so it can reach no
 * later caller and no other frequency. Whatever is in doubt gets the sector weights.
 */
import { randomBytes } from 'node:crypto';
import { WINDOW_SYMBOLS } from '../gsm/bursts.js';
import { TIMESLOTS, wrapFrame } from '../gsm/frames.js';
import { BeamState, type WeightBatch } from '../wire/batches.js';
import { encodeBursts } from '../wire/burst-codec.js';
import type { WeightMessage } from '../wire/weight-codec.js';
import type { Call } from './calls.js';
import type { TrxConfig } from './config.js';
import type { Counters } from './counters.js';

/** A message of no bursts shows that the daemon is there, and fetches the sector weights. */
const HEARTBEAT_FRAMES = 13;
/** A daemon that has just restarted passes over some requests too, but only once. */
const SKIPS_OF_A_REFUSAL = 4;

export interface Question {
  readonly call: Call;
  readonly tsc: number;
  readonly arfcn: number;
  /** The ARFCNs on which the call may be steered. Each burst asks about the next of them. */
  readonly downlinkArfcns: readonly number[];
}

class Beams {
  readonly byArfcn = new Map<number, Float32Array>();
  asked = 0;
  /** The message that told the daemon of the call. Earlier answers are about someone else. */
  announcedIn = Infinity;
}

interface Request {
  readonly number: number;
  readonly frame: number;
  readonly rows: readonly { readonly beams: Beams; readonly arfcn: number }[];
}

/** The promise that no antenna clips rests on this, so it is not taken on trust. */
const isBounded = (weights: Float32Array): boolean =>
  weights.every((part, i) => i % 2 === 1 || part ** 2 + weights[i + 1] ** 2 <= 1.0001);

export class Steering {
  /** The daemon's last. Until it has answered, they are element 0 alone. */
  sectorWeights: Float32Array;
  /** Whether the daemon answers in time. */
  answering = false;
  readonly #beams = new WeakMap<Call, Beams>();
  readonly #awaited: Request[] = [];
  /** Sets this process's messages apart from any other's. */
  readonly #firstToken = randomBytes(8).readBigUInt64BE() >> 1n;
  #messages = 0;
  /** How often the daemon has passed over requests since it last answered about a call. */
  #skips = 0;
  #questions: Question[] = [];
  readonly #windows: Float32Array;

  constructor(
    private readonly config: TrxConfig,
    private readonly counters: Counters,
    private readonly send: (bytes: Uint8Array) => void,
  ) {
    this.sectorWeights = new Float32Array(2 * config.antennas).fill(1, 0, 1);
    this.#windows = new Float32Array(TIMESLOTS * config.carriers * this.#windowFloats);
  }

  get #windowFloats(): number {
    return 2 * WINDOW_SYMBOLS * this.config.antennas;
  }

  /** Whether the daemon answers the heartbeats alone. */
  get refused(): boolean {
    return this.answering && this.#skips >= SKIPS_OF_A_REFUSAL;
  }

  beamOf(call: Call, arfcn: number): Float32Array | undefined {
    return this.answering ? this.#beams.get(call)?.byArfcn.get(arfcn) : undefined;
  }

  /** Adds a burst to this frame's message. */
  ask(question: Question, window: Float32Array): void {
    this.#windows.set(window, this.#questions.length * this.#windowFloats);
    this.#questions.push(question);
  }

  endFrame(frame: number): void {
    // A clock that was set back must not keep a request alive.
    const overdue = (request: Request): boolean =>
      Math.abs(frame - request.frame) > this.config.stale_frames;
    while (this.#awaited.length > 0 && overdue(this.#awaited[0])) {
      this.#lose(this.#awaited.shift()!);
      this.answering = false;
    }
    if (this.#questions.length > 0) this.#request(frame, this.#questions.splice(0));
    if (frame % HEARTBEAT_FRAMES === 0) this.#request(frame, []);
  }

  #request(frame: number, questions: readonly Question[]): void {
    const number = ++this.#messages;
    const rows = questions.map(({ call, downlinkArfcns }) => {
      const beams = this.#beams.get(call) ?? new Beams();
      this.#beams.set(call, beams);
      beams.announcedIn = Math.min(beams.announcedIn, number);
      return { beams, arfcn: downlinkArfcns[beams.asked++ % downlinkArfcns.length] };
    });
    const bytes = encodeBursts(
      {
        antennas: this.config.antennas,
        sampleFormat: 'cf32',
        channel: questions.map(({ call }) => call.channel),
        frameNumber: questions.map(() => wrapFrame(frame)),
        timeslot: questions.map(({ call }) => call.timeslot),
        tsc: questions.map(({ tsc }) => tsc),
        arfcn: questions.map(({ arfcn }) => arfcn),
        downlinkArfcn: rows.map(({ arfcn }) => arfcn),
        newCall: rows.map(({ beams }) => Number(beams.announcedIn === number)),
        samples: this.#windows.subarray(0, questions.length * this.#windowFloats),
      },
      { sector: this.config.sector, sequence: number, token: this.#firstToken + BigInt(number) },
    );
    this.counters.requests++;
    // One that the socket drops is simply never answered.
    this.send(bytes);
    this.#awaited.push({ number, frame, rows });
  }

  /** The daemon may never have seen this request, nor therefore the news of a call in it. */
  #lose({ number, rows }: Request): void {
    this.counters.unanswered++;
    for (const { beams } of rows) {
      beams.byArfcn.clear();
      if (beams.announcedIn === number) beams.announcedIn = Infinity;
    }
  }

  /** Takes any message of the weights socket. Only a timely answer to a request counts. */
  accept({ token, batch }: WeightMessage): void {
    const number = Number(token - this.#firstToken);
    const place = this.#awaited.findIndex((request) => request.number === number);
    if (place < 0 || !this.#fits(batch, this.#awaited[place])) return;
    // Answers come in order, so earlier requests were refused, shed or dropped.
    for (const skipped of this.#awaited.splice(0, place)) this.#lose(skipped);
    if (batch.channel.length > 0) this.#skips = 0;
    else if (place > 0) this.#skips++;
    this.answering = true;
    if (batch.sectorWeights?.length) this.sectorWeights = batch.sectorWeights;
    const floats = 2 * batch.antennas;
    this.#awaited.shift()!.rows.forEach(({ beams, arfcn }, row) => {
      if (number < beams.announcedIn) return;
      if (batch.state[row] === BeamState.sector || batch.doubtful[row]) beams.byArfcn.clear();
      else beams.byArfcn.set(arfcn, batch.weights.subarray(row * floats, (row + 1) * floats));
    });
  }

  #fits(batch: WeightBatch, { rows }: Request): boolean {
    return (
      batch.antennas === this.config.antennas &&
      batch.channel.length === rows.length &&
      isBounded(batch.weights) &&
      isBounded(batch.sectorWeights ?? this.sectorWeights)
    );
  }
}
