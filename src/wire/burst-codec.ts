/** `beamd.v1.BurstBatch` to and from the batch that a beamformer takes. */
import protobuf from 'protobufjs/minimal.js';
import { beamd } from '../../generated/wire.js';
import {
  BatchError,
  type BurstBatch,
  type BurstKind,
  MAX_BATCH_BURSTS,
  type SampleFormat,
} from './batches.js';
import { asRepeated, bytesOf, decodeAs, type OutgoingEnvelope, toLong } from './envelope.js';
import { KINDS } from './layout.js';

/** A message as protobuf sees it. Its envelope and size are known even if its batch is wrong. */
export type ParsedBursts = beamd.v1.BurstBatch;

/** Indexed by the values of the wire's enum. */
const FORMATS: readonly (SampleFormat | undefined)[] = [undefined, 'ci16', 'cf32'];

/** Kept, because a new writer copies its contents each time that it doubles. */
const writer = protobuf.Writer.create();

/** Gives a new buffer each time, as a socket needs. */
export function encodeBursts(batch: BurstBatch, envelope: OutgoingEnvelope = {}): Uint8Array {
  const message = {
    sector: envelope.sector,
    sequence: toLong(envelope.sequence),
    token: toLong(envelope.token),
    antennas: batch.antennas,
    sampleFormat: FORMATS.indexOf(batch.sampleFormat),
    samplesPerSymbol: batch.samplesPerSymbol,
    samplesPerBurst: batch.samplesPerBurst,
    firstSymbol: batch.firstSymbol,
    kind: KINDS.indexOf(batch.kind ?? 'normal'),
    channel: asRepeated(batch.channel),
    frameNumber: asRepeated(batch.frameNumber),
    timeslot: asRepeated(batch.timeslot),
    arfcn: asRepeated(batch.arfcn),
    tsc: asRepeated(batch.tsc),
    downlinkArfcn: asRepeated(batch.downlinkArfcn),
    newCall: asRepeated<boolean>(batch.newCall),
    samples: bytesOf(batch.samples),
  };
  return beamd.v1.BurstBatch.encode(message, writer.reset()).finish();
}

/** Room for the columns of the longest batch, even unpacked, with a tag before each value. */
const MAX_COLUMN_BYTES = 42 * MAX_BATCH_BURSTS + 1024;

/** A byte of a column decodes to eight, so columns that are too long are refused unread. */
class ColumnLimitedReader extends protobuf.Reader {
  #sampleBytes = 0;

  override tag(): number {
    this.#allowUpTo(this.pos);
    return super.tag();
  }

  override uint32s(column?: number[]): number[] {
    this.#allowColumn();
    return super.uint32s(column);
  }

  override bools(column?: boolean[]): boolean[] {
    this.#allowColumn();
    return super.bools(column);
  }

  override bytes(): Uint8Array {
    const samples = super.bytes();
    this.#sampleBytes += samples.length;
    return samples;
  }

  #allowColumn(): void {
    const start = this.pos;
    this.#allowUpTo(Math.min(this.uint32() + start, this.len));
    this.pos = start;
  }

  #allowUpTo(end: number): void {
    if (end - this.#sampleBytes <= MAX_COLUMN_BYTES) return;
    const expected = `columns for at most ${MAX_BATCH_BURSTS} bursts`;
    throw new BatchError(
      'size',
      `expected ${expected}, got over ${MAX_COLUMN_BYTES} bytes of them`,
    );
  }
}

/** The samples are a view of `bytes`. Throws a `WireError` or a `BatchError`. */
export function parseBursts(bytes: Uint8Array): ParsedBursts {
  return decodeAs('BurstBatch', bytes, () =>
    beamd.v1.BurstBatch.decode(new ColumnLimitedReader(bytes)),
  );
}

/** Throws a `BatchError` for an unknown enum value. Sizes and ranges are the beamformer's to check. */
export function batchOf(parsed: ParsedBursts): BurstBatch {
  const sampleFormat = FORMATS[parsed.sampleFormat];
  const kind = KINDS[parsed.kind] as BurstKind | undefined;
  if (!sampleFormat) {
    const expected = '1 (SAMPLE_FORMAT_CI16_LE) or 2 (SAMPLE_FORMAT_CF32_LE)';
    throw new BatchError(
      'sample_format',
      `sample_format: expected ${expected}, got ${parsed.sampleFormat}`,
    );
  }
  if (!kind) {
    throw new BatchError(
      'range',
      `kind: expected 0 (normal), 1 (access) or 2 (calibration), got ${parsed.kind}`,
    );
  }
  return {
    antennas: parsed.antennas,
    sampleFormat,
    samplesPerSymbol: parsed.samplesPerSymbol || undefined,
    samplesPerBurst: parsed.samplesPerBurst || undefined,
    firstSymbol: parsed.firstSymbol ?? undefined,
    kind,
    channel: parsed.channel,
    frameNumber: parsed.frameNumber,
    timeslot: parsed.timeslot,
    tsc: parsed.tsc,
    arfcn: parsed.arfcn,
    downlinkArfcn: parsed.downlinkArfcn,
    newCall: parsed.newCall.map(Number),
    samples: parsed.samples,
  };
}
