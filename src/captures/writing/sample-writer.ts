/** Writes .npy and SigMF, which both are samples end to end with a burst table beside them. */
import { createHash } from 'node:crypto';
import { rmSync } from 'node:fs';
import { layoutOf } from '../../wire/layout.js';
import type { BurstBatch } from '../../wire/batches.js';
import { bytesOf } from '../../wire/envelope.js';
import type { Segment } from '../capture.js';
import { formatNpyHeader } from '../formats/arrays/npy.js';
import { samplesOf } from '../samples/batch-samples.js';
import type { BurstShape } from '../samples/burst-shape.js';
import { burstTablePath, formatBurstRows, formatBurstTableHeader } from '../samples/burst-table.js';
import { type Samples, toFloats } from '../samples/sample-source.js';
import { DraftFile } from './draft-file.js';
import { formatSigmfMeta } from '../formats/sigmf/write-meta.js';
import type { CaptureWriter, WriterOptions } from './writer.js';

const COMPLEX64 = "'<c8'";

const describe = (antennas: number, shape?: BurstShape): string =>
  shape
    ? `${antennas}-antenna bursts of ${shape.samplesPerBurst} samples, ` +
      `${shape.samplesPerSymbol} a symbol, from bit ${shape.firstSymbol}`
    : `a stream of ${antennas} antennas`;

export class SampleWriter implements CaptureWriter {
  readonly #data: DraftFile;
  readonly #hash = createHash('sha512');
  readonly #segments: Segment[] = [];
  #table?: DraftFile;
  #meta?: DraftFile;
  #layout?: { antennas: number; integers: boolean; shape?: BurstShape };
  #length = 0;

  /** With a `metaPath` it writes SigMF, and otherwise .npy. */
  constructor(
    dataPath: string,
    private readonly metaPath: string | undefined,
    private readonly options: WriterOptions,
  ) {
    this.#data = new DraftFile(dataPath);
    if (!metaPath) this.#data.write(formatNpyHeader(COMPLEX64, [0]));
  }

  writeBursts(batch: BurstBatch, trueAzimuthDeg?: ArrayLike<number>): void {
    const { samplesPerBurst, samplesPerSymbol, firstSymbol } = layoutOf(batch);
    const shape = { samplesPerBurst, samplesPerSymbol, firstSymbol };
    this.#append(samplesOf(batch), batch.antennas, shape);
    if (!this.#table) {
      this.#table = new DraftFile(burstTablePath(this.#data.path));
      this.#table.write(formatBurstTableHeader(0));
    }
    this.#table.write(formatBurstRows(batch, trueAzimuthDeg));
  }

  writeSamples(samples: Samples, segment?: Omit<Segment, 'start'>): void {
    const { antennas, positionsM } = this.options.beamformer ?? {};
    if (segment) this.#segments.push({ ...segment, start: this.#length });
    this.#append(samples, antennas ?? positionsM?.length ?? 8);
  }

  close(): void {
    if (!this.#layout) throw new Error(`there is nothing to write to ${this.#data.path}`);
    const { antennas, shape } = this.#layout;
    const length = this.#length;
    const rows = shape ? [length / shape.samplesPerBurst, shape.samplesPerBurst] : [length];
    if (this.metaPath) {
      const sha512 = this.#hash.digest('hex');
      const written = { ...this.#layout, segments: this.#segments, sha512 };
      this.#meta = new DraftFile(this.metaPath);
      this.#meta.write(Buffer.from(formatSigmfMeta(written, this.options)));
    }
    // The table of a capture that this one replaces would be taken for its own.
    if (!this.#table) rmSync(burstTablePath(this.#data.path), { force: true });
    this.#table?.finish(formatBurstTableHeader(rows[0]));
    this.#data.finish(this.#meta ? undefined : formatNpyHeader(COMPLEX64, [...rows, antennas]));
    this.#meta?.finish();
  }

  discard(): void {
    for (const file of [this.#data, this.#table, this.#meta]) file?.discard();
  }

  #append(samples: Samples, antennas: number, shape?: BurstShape): void {
    // NumPy has no complex integers.
    const integers = this.metaPath !== undefined && samples instanceof Int16Array;
    const layout = (this.#layout ??= { antennas, integers, shape });
    const [expected, got] = [describe(layout.antennas, layout.shape), describe(antennas, shape)];
    if (expected !== got || (layout.integers && !integers)) {
      const change = expected === got ? 'integers and then floats' : `${expected} and then ${got}`;
      throw new Error(`only MCAP holds samples of more than one layout; got ${change}`);
    }
    const bytes = bytesOf(layout.integers ? samples : toFloats(samples));
    if (this.metaPath) this.#hash.update(bytes);
    this.#data.write(bytes);
    this.#length += samples.length / (2 * antennas);
  }
}
