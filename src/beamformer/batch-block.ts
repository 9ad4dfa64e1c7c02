/**
 * Checks a batch's columns and lays them out in the one block of memory that the engine reads and
 * answers in. native/engine/batch.h lists the same columns in the same order.
 */
import { ARFCN_COUNT, BAND_NAMES, type Band, carrierOf, describeArfcns } from '../gsm/bands.js';
import { HYPERFRAME, TIMESLOTS } from '../gsm/frames.js';
import { TRAINING_SEQUENCES } from '../gsm/bursts.js';
import {
  BatchError,
  type BurstBatch,
  type Column,
  MAX_CHANNEL,
  type WeightBatch,
} from '../wire/batches.js';
import { type BurstLayout, KINDS, outOfRange } from '../wire/layout.js';

/** Stands in the engine's carrier columns for "no ARFCN". */
export const BAND_MIDDLE = ARFCN_COUNT;

const INPUT_COLUMNS = 7;
const RESULT_COLUMNS = 9;

const IN_BAND = new Map<Band, Uint8Array>(
  BAND_NAMES.map((band) => [
    band,
    Uint8Array.from({ length: ARFCN_COUNT }, (_, arfcn) => (carrierOf(band, arfcn) ? 1 : 0)),
  ]),
);

/** The fields of native/array/burst_format.h, in its order. */
export type NativeFormat = readonly (number | boolean)[];

export function formatOf({ sampleFormat }: BurstBatch, layout: BurstLayout): NativeFormat {
  const { kind, samplesPerSymbol: rate, samplesPerBurst, firstSymbol } = layout;
  return [KINDS.indexOf(kind), sampleFormat === 'cf32', rate, samplesPerBurst, firstSymbol];
}

function copyColumn(
  block: Uint32Array,
  start: number,
  bursts: number,
  name: string,
  column: Column,
  max: number,
  band?: Band,
): void {
  const { length } = column;
  if (length !== bursts && length !== 1) {
    throw new BatchError('size', `${name}: expected 1 entry or ${bursts}, got ${length}`);
  }
  const inBand = band && IN_BAND.get(band);
  for (let row = 0; row < length && row < bursts; row++) {
    const value = column[row];
    if (value >>> 0 !== value || value > max || (inBand && !inBand[value])) {
      const expected = band ? `${describeArfcns(band)} in ${band}` : `0..${max}`;
      throw outOfRange(`${name}[${row}]`, expected, value);
    }
    block[start + row] = value;
  }
  if (length < bursts) block.fill(column[0], start, start + bursts);
}

/** Throws a `BatchError` for a column of the wrong length or a value out of range. */
export function packColumns(batch: BurstBatch, layout: BurstLayout, band: Band): Uint32Array {
  const n = layout.bursts;
  const block = new Uint32Array(n * (INPUT_COLUMNS + RESULT_COLUMNS + 2 * batch.antennas));
  copyColumn(block, 0, n, 'channel', batch.channel, MAX_CHANNEL);
  copyColumn(block, n, n, 'frame_number', batch.frameNumber, HYPERFRAME - 1);
  copyColumn(block, 2 * n, n, 'timeslot', batch.timeslot, TIMESLOTS - 1);
  if (layout.kind === 'normal') {
    copyColumn(block, 3 * n, n, 'tsc', batch.tsc ?? [], TRAINING_SEQUENCES.length - 1);
  }
  if (batch.arfcn?.length) copyColumn(block, 4 * n, n, 'arfcn', batch.arfcn, ARFCN_COUNT - 1, band);
  else block.fill(BAND_MIDDLE, 4 * n, 5 * n);
  if (batch.downlinkArfcn?.length) {
    copyColumn(block, 5 * n, n, 'downlink_arfcn', batch.downlinkArfcn, ARFCN_COUNT - 1, band);
  } else {
    block.copyWithin(5 * n, 4 * n, 5 * n);
  }
  if (batch.newCall?.length) copyColumn(block, 6 * n, n, 'new_call', batch.newCall, 1);
  return block;
}

/** The answers in a block that the engine has filled, as views of it. */
export function resultsOf(block: Uint32Array, bursts: number, antennas: number): WeightBatch {
  const { buffer } = block;
  const stride = 4 * bursts;
  const results = INPUT_COLUMNS * stride;
  return {
    antennas,
    channel: new Uint32Array(buffer, 0, bursts),
    frameNumber: new Uint32Array(buffer, stride, bursts),
    timeslot: new Uint32Array(buffer, 2 * stride, bursts),
    state: new Uint32Array(buffer, results, bursts),
    detected: new Uint32Array(buffer, results + stride, bursts),
    doubtful: new Uint32Array(buffer, results + 2 * stride, bursts),
    azimuthDeg: new Float32Array(buffer, results + 3 * stride, bursts),
    powerDb: new Float32Array(buffer, results + 4 * stride, bursts),
    confidenceDb: new Float32Array(buffer, results + 5 * stride, bursts),
    levelDb: new Float32Array(buffer, results + 6 * stride, bursts),
    spreadDeg: new Float32Array(buffer, results + 7 * stride, bursts),
    gainDb: new Float32Array(buffer, results + 8 * stride, bursts),
    weights: new Float32Array(buffer, results + RESULT_COLUMNS * stride, 2 * antennas * bursts),
  };
}
