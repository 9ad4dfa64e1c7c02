/**
 * The one way through the daemon: bursts from any source in, weights out, and the books kept.
 * Everything runs on the main thread, so an event always falls between two messages.
 */
import { isDeepStrictEqual } from 'node:util';
import { Registry } from 'prom-client';
import { BatchError, type BurstBatch, type WeightBatch } from '../wire/batches.js';
import { applyControlEvent, type ControlEvent } from '../beamformer/control-events.js';
import { resolveSettings } from '../beamformer/options.js';
import { quoted } from '../text/decode.js';
import { type Envelope, WireError } from '../wire/envelope.js';
import { encodeWeights } from '../wire/weight-codec.js';
import type { DaemonConfig, SectorConfig } from './config/load.js';
import type { Feature } from './feature.js';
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

/** A message that was counted as received, and must now be answered, shed or refused. */
export interface Ticket {
  readonly sector: Sector;
  readonly bursts: number;
  /** The sender's. */
  readonly sequence: bigint;
  readonly token: bigint;
  /** On the clock of `performance.now()`. */
  readonly arrivedMs: number;
  /** The message as it came, if it came as protobuf. */
  readonly bytes?: Uint8Array;
  /** Set before observers run, as is `reply`. */
  answeredMs: number;
  /** The `WeightBatch` as it was published. */
  reply: Uint8Array;
}

/** Takes over both buffers, which must not change afterwards. */
export type Publish = (topic: Buffer, message: Uint8Array) => void;

const NO_REPLY = new Uint8Array();

function naming<T>(sector: SectorConfig, build: () => T): T {
  try {
    return build();
  } catch (cause) {
    throw new Error(`sector ${sector.name}: ${(cause as Error).message}`, { cause });
  }
}

export class Hub {
  readonly registry = new Registry();
  readonly warn: LimitedWarning;
  readonly received = new Tally();
  readonly refused = Object.fromEntries(
    Object.keys(REFUSALS).map((reason) => [reason, new Tally()]),
  ) as Record<Refusal, Tally>;
  readonly reloads = { applied: 0, refused: 0 };
  /** False while the daemon starts or stops, when HTTP answers only 503. */
  ready = false;
  readonly #features: Feature[] = [];
  readonly #publish: Publish;
  #config: DaemonConfig;
  #sectors: readonly Sector[];

  constructor(
    config: DaemonConfig,
    readonly log: Logger,
    publish: Publish,
  ) {
    this.#config = config;
    this.#publish = publish;
    this.warn = limitedWarnings(log);
    this.#sectors = config.sectors.map((sector) => naming(sector, () => new Sector(sector)));
  }

  get config(): DaemonConfig {
    return this.#config;
  }

  get sectors(): readonly Sector[] {
    return this.#sectors;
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

  /** Observers run in the order in which they were added. */
  observe(feature: Feature): void {
    this.#features.push(feature);
  }

  /** Answers a batch from any source at once. Undefined: it was refused, counted and logged. */
  submit(
    batch: BurstBatch,
    { sector = '', sequence = 0n, token = 0n }: Partial<Envelope> = {},
    arrivedMs: number = performance.now(),
  ): WeightBatch | undefined {
    const ticket = this.admit({ sector, sequence, token }, batch.channel.length, arrivedMs);
    return ticket && this.answer(ticket, () => batch);
  }

  /** The first half of `submit`, for a source that queues. */
  admit(
    { sector: name, sequence, token }: Envelope,
    bursts: number,
    arrivedMs: number,
    bytes?: Uint8Array,
  ): Ticket | undefined {
    this.received.add(bursts);
    const sector = this.sector(name);
    if (!sector) return void this.#refuse('unknown_sector', this.noSuchSector(name), bursts);
    sector.sequence.see(sequence);
    return { sector, bursts, sequence, token, arrivedMs, bytes, answeredMs: NaN, reply: NO_REPLY };
  }

  /** Counts a message too broken to admit. How many bursts it held is not known. */
  turnAway(reason: Refusal, problem: string): void {
    this.received.add(0);
    this.#refuse(reason, problem, 0);
  }

  /** The second half of `submit`. */
  answer(ticket: Ticket, batchOf: () => BurstBatch): WeightBatch | undefined {
    const { sector, bursts, token } = ticket;
    if (!this.#sectors.includes(sector)) {
      return void this.#refuse('unknown_sector', this.noSuchSector(sector.name), bursts);
    }
    let batch: BurstBatch;
    let weights: WeightBatch;
    try {
      batch = batchOf();
      weights = sector.beamformer.process(batch);
    } catch (error) {
      return void this.#refuse(reasonOf(error), (error as Error).message, bursts, sector);
    }
    sector.answered.add(bursts);
    const envelope = { sector: sector.name, sequence: sector.answered.messages, token };
    ticket.reply = encodeWeights(weights, envelope);
    this.#publish(sector.topic, ticket.reply);
    ticket.answeredMs = performance.now();
    sector.lastHeardMs = sector.idleSinceMs = ticket.arrivedMs;
    if (bursts > 0 && batch.kind !== 'calibration') sector.lastBurstMs = ticket.arrivedMs;
    if (ticket.answeredMs - ticket.arrivedMs > this.#config.deadlineMs) sector.late.add(bursts);
    this.#tell((feature) => feature.onBatch?.(sector, batch, weights, ticket));
    return weights;
  }

  shed({ sector, bursts }: Ticket): void {
    sector.shed.add(bursts);
    this.warn('shed', 'more comes in than can be answered: shedding old messages', {
      sector: sector.name,
    });
  }

  /** The only way to change a beamformer. Throws, and changes nothing, if the event cannot apply. */
  control(sector: Sector, event: ControlEvent): void {
    applyControlEvent(sector.beamformer, event);
    if (event.type === 'releaseIdle') sector.idleSinceMs = undefined;
    else sector.idleSinceMs ??= performance.now();
    this.#tell((feature) => feature.onControl?.(sector, event));
  }

  /** Puts a whole configuration in force, or throws and leaves the old one. */
  reconfigure(config: DaemonConfig): void {
    const plans = config.sectors.map((wanted) =>
      naming(wanted, () => {
        const options = resolveSettings(wanted.options);
        const kept = this.#sectors.find(({ name }) => name === wanted.name);
        const changed = !isDeepStrictEqual(kept?.beamformer.settings, options);
        // Even for a sector that stays, building it anew shows that the engine will take it.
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

  #refuse(reason: Refusal, problem: string, bursts: number, sector?: Sector): void {
    this.refused[reason].add(bursts);
    this.warn(reason, `message refused: ${problem}`, { reason, sector: sector?.name });
  }

  /** A fault in an observer must not stop the weights. */
  #tell(call: (feature: Feature) => void): void {
    for (const feature of this.#features) {
      try {
        call(feature);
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
