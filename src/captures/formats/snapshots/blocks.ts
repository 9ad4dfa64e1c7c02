/** A capture's samples as records, a block at a time, with their labels. */
import { burstSamples, valueAt } from '../../../wire/burst-samples.js';
import type { Capture } from '../../capture.js';
import { BURST_KINDS, type BurstColumns } from '../../samples/burst-table.js';
import { type SampleFile, segmentsOf } from '../../samples/sample-file.js';
import { toFloats } from '../../samples/sample-source.js';

/** Their windows stay in the processor's cache. */
const BLOCK_RECORDS = 256;

export const CALIBRATION = BURST_KINDS.indexOf('calibration');

export interface Block {
  readonly sector?: string;
  readonly labels: BurstColumns;
  /** The radio's centre frequency, where a header states it. */
  readonly tunedHz?: number;
  /** How much of the capture this block completes, from 0 to 1. */
  readonly progress: number;
  /** [record][antenna][I, Q], in an array that the caller may change. */
  read(): Float32Array;
}

export function* fileBlocks(file: SampleFile): Generator<Block> {
  const { source, table } = file;
  if (table && table.rows !== source.length && table.rows < Infinity) {
    throw new Error(`expected labels for its ${source.length} records, got them for ${table.rows}`);
  }
  for (const segment of segmentsOf(file)) {
    for (let start = segment.start; start < segment.end; start += BLOCK_RECORDS) {
      const count = Math.min(BLOCK_RECORDS, segment.end - start);
      yield {
        labels: {
          true_azimuth_deg: [segment.trueAzimuthDeg ?? NaN],
          ...(segment.calibration && { kind: [CALIBRATION] }),
          ...table?.read(start, count),
        },
        tunedHz: segment.frequencyHz,
        progress: (start + count) / source.length,
        read: () => toFloats(source.read(start, count)),
      };
    }
  }
}

/** Each burst's samples are records of that burst's channel and carrier. */
export function* recordingBlocks(recording: Omit<Capture, 'close'>): Generator<Block> {
  for (const event of recording.events!()) {
    if (event.type !== 'bursts') continue;
    const { sector, batch, trueAzimuthDeg } = event;
    for (let row = 0; row < batch.channel.length; row++) {
      const own = (column?: ArrayLike<number>): number[] | undefined =>
        column?.length ? [valueAt(column, row)!] : undefined;
      const labels = {
        channel: own(batch.channel),
        arfcn: own(batch.arfcn),
        downlink_arfcn: own(batch.downlinkArfcn),
        true_azimuth_deg: own(trueAzimuthDeg),
        kind: [BURST_KINDS.indexOf(batch.kind ?? 'normal')],
      };
      yield {
        sector,
        labels,
        progress: recording.progress(),
        read: () => burstSamples(batch, row).slice(),
      };
    }
  }
}
