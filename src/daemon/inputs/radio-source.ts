/** One sector's connection to a flowgraph, feeding the hub. */
import type { Finding } from '../../findings/finding.js';
import { StreamCheck } from '../../findings/stream-check.js';
import { StreamClipping } from '../../findings/stream-clipping.js';
import type { BurstBatch } from '../../wire/batches.js';
import { followSink } from '../../radio/gnuradio/connection.js';
import type { RadioSettings } from '../../radio/gnuradio/settings.js';
import { type RadioCounters, RadioStream } from '../../radio/gnuradio/stream.js';
import { quoted } from '../../text/decode.js';
import type { Hub } from '../hub.js';
import type { Sector } from '../sector.js';
import { HARD_LIMIT_FACTOR } from '../sockets.js';
import type { RadioTuning } from './radio-tuning.js';

export class RadioSource {
  readonly stream: RadioStream;
  readonly antennas: number;
  connected = false;
  readonly #stop = new AbortController();
  readonly #running: Promise<void>;
  readonly #raised = new Set<string>();
  #key: Buffer | undefined;
  #arrivedMs = 0;

  constructor(
    private readonly hub: Hub,
    readonly sector: Sector,
    readonly settings: RadioSettings,
    readonly counters: RadioCounters,
    readonly tuning: RadioTuning,
  ) {
    const { endpoint, key } = settings;
    const where = { sector: sector.name, endpoint };
    this.antennas = sector.beamformer.settings.antennas;
    const clipping = new StreamClipping(this.antennas, settings.sample_rate_hz);
    this.stream = new RadioStream(settings, this.antennas, counters, {
      checkRun: (options, framer) =>
        new StreamCheck(options, framer, (found) => this.#raise('stream', found)),
      onSamples: (samples) => {
        const before = clipping.finding;
        clipping.see(samples);
        if (clipping.finding !== before) this.#raise('clipping', clipping.finding);
      },
      onBursts: (batch) => this.#submit(this.tuning.labelled(batch)),
      onCalibration: (batch) => this.#submit(batch),
      onTuned: (centreHz) => this.tuning.tuned(centreHz),
      onRenumbered: () => hub.controlInTurn(sector, { type: 'releaseIdle' }),
      onProblem: (topic, message) => this.#warn(topic, message),
    });
    hub.log.info(where, 'waiting for GNU Radio');
    const maxMessageBytes = HARD_LIMIT_FACTOR * hub.config.maxMessageBytes;
    this.#running = followSink(
      { endpoint, key, maxMessageBytes, signal: this.#stop.signal },
      {
        onConnect: (sink) => {
          this.connected = true;
          this.#key = key ? Buffer.from(key) : undefined;
          hub.log.info({ ...where, sink }, 'GNU Radio connected');
        },
        onMessage: (frames) => this.#receive(frames),
        onDisconnect: () => {
          this.connected = false;
          this.#arrivedMs = performance.now();
          this.stream.end();
          hub.log.warn(where, 'GNU Radio went away; waiting for it to come back');
        },
        onStranger: () => this.#warn('stranger', `${endpoint} is not a ZMQ PUB or PUSH sink`),
      },
    ).catch((error: Error) => {
      this.connected = false;
      hub.log.error(where, `the radio input has stopped: ${error.message}`);
    });
  }

  /** No message is handled after the call. The promise waits for the socket to close. */
  close(): Promise<void> {
    this.#stop.abort();
    this.tuning.close();
    for (const key of this.#raised) this.#raise(key, undefined);
    return this.#running;
  }

  #raise(key: string, finding: Finding | undefined): void {
    if (finding) this.#raised.add(key);
    else if (!this.#raised.delete(key)) return;
    this.hub.control(this.sector, { type: 'raise', key, finding });
  }

  #receive(frames: Buffer[]): void {
    this.#arrivedMs = performance.now();
    const bytes = frames[frames.length - 1];
    const problem = this.#problemWith(frames.length > 1 ? frames[0] : undefined, bytes);
    if (!problem) return this.stream.accept(bytes);
    this.counters.refusedMessages++;
    this.#warn('refused', `message refused: ${problem}`);
  }

  /**
   * One in, one out, so a stream never lengthens the backlog. If older messages wait, the uplink
   * loop is awake and will come to this one.
   */
  #submit(batch: BurstBatch): void {
    const sector = this.hub.admit(this.sector.name, 0n, batch.channel.length);
    if (!sector) return;
    const [arrivedMs, size] = [this.#arrivedMs, batch.samples.byteLength];
    this.hub.backlog.push({ sector, batch, sequence: 0n, token: 0n, arrivedMs, size });
    this.hub.answerNext();
  }

  #problemWith(key: Buffer | undefined, bytes: Buffer): string | undefined {
    // Behind a proxy several streams may share an endpoint, and mixing them would give nonsense.
    const followed = (this.#key ??= key);
    if (key && followed && !key.equals(followed)) {
      return `expected the key ${quoted(followed.toString())}, got ${quoted(key.toString())}`;
    }
    const limit = this.hub.config.maxMessageBytes;
    if (bytes.length <= limit) return undefined;
    return `expected at most ${limit} bytes (max_message_mb), got ${bytes.length}`;
  }

  #warn(topic: string, message: string): void {
    const { name } = this.sector;
    this.hub.warn(`radio ${name} ${topic}`, `GNU Radio: ${message}`, { sector: name });
  }
}
