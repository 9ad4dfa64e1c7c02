/** Writes bursts that no daemon has answered, from a simulation or another format, as MCAP. */
import { layoutOf } from '../../../wire/layout.js';
import type { BurstBatch } from '../../../wire/batches.js';
import { encodeBursts } from '../../../wire/burst-codec.js';
import { DEFAULT_SECTOR } from '../../../wire/envelope.js';
import { splitByFrame } from '../../samples/batch-parts.js';
import { DraftFile } from '../../writing/draft-file.js';
import { FrameClock } from '../../../gsm/frame-clock.js';
import type { CaptureWriter, WriterOptions } from '../../writing/writer.js';
import type { TopicKind } from './format.js';
import type { McapFile } from './mcap-file.js';
import { CHUNK_BYTES, jsonBytes, startRecordingFile, topicOf } from './topics.js';

export class McapWriter implements CaptureWriter {
  readonly #draft: DraftFile;
  readonly #file: McapFile;
  readonly #sectors = new Map<string, { sequence: number; clock: FrameClock }>();
  #timeNs = 0n;

  constructor(
    path: string,
    private readonly options: WriterOptions,
  ) {
    const { description } = options;
    this.#draft = new DraftFile(path);
    const write = (bytes: Uint8Array): void => this.#draft.write(bytes);
    this.#file = startRecordingFile(write, description ? { description } : {});
  }

  /** Each frame becomes a message, timed by its frame number. */
  writeBursts(
    batch: BurstBatch,
    trueAzimuthDeg?: ArrayLike<number>,
    sector = DEFAULT_SECTOR,
  ): void {
    layoutOf(batch);
    const add = (kind: TopicKind, data: Uint8Array): void =>
      this.#file.add(topicOf(kind, sector), this.#timeNs, data);
    let state = this.#sectors.get(sector);
    if (!state) {
      this.#sectors.set(sector, (state = { sequence: 0, clock: new FrameClock() }));
      const options = { ...this.options.beamformer, antennas: batch.antennas };
      add('configuration', jsonBytes({ options, pins: [], resumed: false }));
    }
    for (const part of splitByFrame({ sector, batch, trueAzimuthDeg })) {
      const timeNs = BigInt(Math.round(1e9 * state.clock.seconds(part.batch.frameNumber[0], 0)));
      // Viewers play messages in order of time, which therefore must not fall.
      if (timeNs > this.#timeNs) this.#timeNs = timeNs;
      if (part.trueAzimuthDeg) {
        add('truth', jsonBytes({ azimuthDeg: Array.from(part.trueAzimuthDeg) }));
      }
      add('uplink', encodeBursts(part.batch, { sector, sequence: ++state.sequence }));
      if (this.#file.pendingBytes >= CHUNK_BYTES) this.#file.flush();
    }
  }

  writeSamples(): void {
    throw new Error('MCAP holds bursts; write a stream as .sigmf-meta or .npy');
  }

  close(): void {
    this.#file.finish();
    this.#draft.finish();
  }

  discard(): void {
    this.#draft.discard();
  }
}
