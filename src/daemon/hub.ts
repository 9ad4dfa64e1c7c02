/**
 * Where the inputs meet. A message is admitted, waits in the backlog, goes through its sector's
 * beamformer, and its weights are published. Everything runs on the main thread, so a control
 * event always falls between two messages.
 */
import { isDeepStrictEqual } from 'node:util';
import type { Publisher } from 'zeromq';
import type { Calibration } from '../array/calibration.js';
import { applyControlEvent, type ControlEvent } from '../beamformer/control-events.js';
import { quoted } from '../text/decode.js';
import type { RecordingStatus } from '../web/snapshot.js';
import { BatchError, type BurstBatch, type WeightBatch } from '../wire/batches.js';
import { WireError } from '../wire/envelope.js';
import { release } from '../wire/release.js';
import { encodeWeights } from '../wire/weight-codec.js';
import { type DaemonConfig, type SectorConfig, sectorSettings } from './config/load.js';
import { Backlog, type Waiting } from './inputs/backlog.js';
import { type LimitedWarning, limitedWarnings, type Logger } from './log.js';
import { Sector, Tally } from './sector.js';

export const REFUSALS = {
  malformed: 'not protobuf, cut short, or more than one ZeroMQ frame',
  too_large: 'larger than `max_message_mb`',
  unknown_sector: 'names a sector that the daemon does not have',
  antennas: "another number of antennas than the sector's",
  sample_format: 'no sample format, or an unknown one',
  size: 'the samples or a column do not match the number of bursts',
  range: 'a value out of range',
  internal: 'a fault in beamd itself; please report it',
} as const;
export type Refusal = keyof typeof REFUSALS;

/** A batch that was admitted, and must now be answered, shed or refused. */
export interface Message extends Waiting {
  readonly sector: Sector;
  readonly batch: BurstBatch;
  /** The sender's. */
  readonly sequence: bigint;
  readonly token: bigint;
  /** The frame that it came in, if it came as protobuf. The hub frees it. */
  readonly bytes?: Buffer;
}

export interface Observer {
  /**
   * Runs just after the weights went out as `reply`, and delays the next message, so keep it short.
   * The message's samples and bytes last only for the call: copy what must be kept.
   */
  onAnswer?(message: Message, weights: WeightBatch, reply: Uint8Array): void;
  /** Runs just after an event was applied. A sector that a reload adds starts with a `reconfigure`. */
  onControl?(sector: Sector, event: ControlEvent): void;
}

function naming<T>(sector: SectorConfig, build: () => T): T {
  try {
    return build();
  } catch (cause) {
    throw new Error(`sector ${sector.name}: ${(cause as Error).message}`, { cause });
  }
}

export class Hub {
  readonly warn: LimitedWarning;
  readonly received = new Tally();
  readonly refused = Object.fromEntries(
    Object.keys(REFUSALS).map((reason) => [reason, new Tally()]),
  ) as Record<Refusal, Tally>;
  readonly reloads = { applied: 0, refused: 0 };
  /** False while the daemon starts or stops, when HTTP answers only 503. */
  ready = false;
  readonly backlog = new Backlog<Message>((message) => this.#shed(message));
  /** They run in this order. */
  readonly observers: Observer[] = [];
  /** Set by the recorder, where there is one. */
  recording?: () => RecordingStatus;
  #config: DaemonConfig;
  #sectors: readonly Sector[];

  constructor(
    config: DaemonConfig,
    readonly log: Logger,
    private readonly publisher: Pick<Publisher, 'send' | 'closed'>,
  ) {
    this.#config = config;
    this.warn = limitedWarnings(log);
    this.#sectors = config.sectors.map((sector) => naming(sector, () => new Sector(sector)));
  }

  get config(): DaemonConfig {
    return this.#config;
  }

  get sectors(): readonly Sector[] {
    return this.#sectors;
  }

  /** Those in force. */
  get calibrations(): Calibration[] {
    return this.#sectors.flatMap(({ beamformer }) => beamformer.settings.calibration ?? []);
  }

  /** An empty name means the only sector. */
  sector(name: string): Sector | undefined {
    if (name === '' && this.#sectors.length === 1) return this.#sectors[0];
    return this.#sectors.find((sector) => sector.name === name);
  }

  /** Says why `sector` found nothing. */
  noSuchSector(name: string): string {
    return `sector: expected ${this.#sectors.map((sector) => sector.name).join(' or ')}, got ${quoted(name)}`;
  }

  /** Counts a message as received. Undefined: there is no such sector, and it was refused. */
  admit(name: string, sequence: bigint, bursts: number): Sector | undefined {
    this.received.add(bursts);
    const sector = this.sector(name);
    if (sector) sector.sequence.see(sequence);
    else this.refuse('unknown_sector', this.noSuchSector(name), bursts);
    return sector;
  }

  /** Answers the oldest message that is still worth it, if any waits. */
  answerNext(): void {
    const message = this.backlog.take(performance.now(), this.#config);
    if (!message) return;
    this.#answer(message);
    if (message.bytes) release(message.bytes);
  }

  #answer(message: Message): void {
    const { sector, batch, token, arrivedMs } = message;
    const bursts = batch.channel.length;
    // A reload may have removed the sector while the message waited.
    if (!this.#sectors.includes(sector)) {
      return this.refuse('unknown_sector', this.noSuchSector(sector.name), bursts);
    }
    let weights: WeightBatch;
    try {
      weights = sector.beamformer.process(batch);
    } catch (error) {
      return this.refuse(reasonOf(error), (error as Error).message, bursts, sector);
    }
    sector.answered.add(bursts);
    const reply = this.publish(sector, weights, token);

    const latencyMs = performance.now() - arrivedMs;
    sector.traffic.add(bursts, latencyMs);
    if (latencyMs > this.#config.deadlineMs) sector.late.add(bursts);
    sector.lastHeardMs = sector.idleSinceMs = arrivedMs;
    if (bursts > 0 && batch.kind !== 'calibration') {
      sector.lastBurstMs = arrivedMs;
      sector.traffic.noteDetection(weights.detected);
    }
    this.#tell((observer) => observer.onAnswer?.(message, weights, reply));
  }

  /** Gives the bytes that went out. */
  publish(sector: Sector, weights: WeightBatch, token = 0n): Uint8Array {
    const bytes = encodeWeights(weights, {
      sector: sector.name,
      sequence: ++sector.published,
      token,
    });
    if (!this.publisher.closed) this.publisher.send([sector.topic, bytes]).catch(this.#notSent);
    return bytes;
  }

  readonly #notSent = (error: Error): void =>
    this.warn('publish', `weights not sent: ${error.message}`);

  #shed({ sector, batch, bytes }: Message): void {
    sector.shed.add(batch.channel.length);
    if (bytes) release(bytes);
    this.warn('shed', 'more comes in than can be answered: shedding old messages', {
      sector: sector.name,
    });
  }

  /** Counts and logs the refusal of a message that was counted as received. */
  refuse(reason: Refusal, problem: string, bursts: number, sector?: Sector): void {
    this.refused[reason].add(bursts);
    for (const each of this.#sectors) each.rejected++;
    this.warn(reason, `message refused: ${problem}`, { reason, sector: sector?.name });
  }

  /** The only way to change a beamformer. Throws, and changes nothing, if the event cannot apply. */
  control(sector: Sector, event: ControlEvent): void {
    applyControlEvent(sector.beamformer, event);
    if (event.type === 'releaseIdle') sector.idleSinceMs = undefined;
    else sector.idleSinceMs ??= performance.now();
    this.#tell((observer) => observer.onControl?.(sector, event));
  }

  /** For an event that must follow the sector's waiting messages, where `control` overtakes them. */
  controlInTurn(sector: Sector, event: ControlEvent): void {
    while (this.backlog.holds(sector)) this.answerNext();
    this.control(sector, event);
  }

  /** Puts a whole configuration in force, or throws and leaves the old one. */
  reconfigure(config: DaemonConfig): void {
    const plans = config.sectors.map((wanted) =>
      naming(wanted, () => {
        const options = sectorSettings(wanted);
        const kept = this.#sectors.find(({ name }) => name === wanted.name);
        const changed = !isDeepStrictEqual(kept?.beamformer.settings, options);
        // A sector that stays is built too, as a trial: if that throws, nothing has changed yet.
        const fresh = changed ? new Sector(wanted) : undefined;
        return { sector: (kept ?? fresh)!, wanted, options, changed };
      }),
    );
    this.#config = config;
    this.#sectors = plans.map(({ sector }) => sector);
    for (const { sector, wanted, options, changed } of plans) {
      sector.bearingDeg = wanted.bearingDeg;
      if (changed) this.control(sector, { type: 'reconfigure', options });
    }
  }

  /** A fault in an observer must not stop the weights. */
  #tell(call: (observer: Observer) => void): void {
    for (const observer of this.observers) {
      try {
        call(observer);
      } catch (error) {
        this.warn('observer', `an observer failed: ${(error as Error).message}`);
      }
    }
  }
}

export function reasonOf(error: unknown): Refusal {
  if (error instanceof BatchError) return error.reason;
  return error instanceof WireError ? 'malformed' : 'internal';
}
