/**
 * Checks a batch and lays its columns out in the one block of memory that the engine reads and
 * answers in. native/engine/batch.h lists the same columns in the same order.
 */
import { ARFCN_COUNT, BAND_NAMES, type Band, carrierOf, describeArfcns } from '../gsm/bands.js';
import {
  ACCESS_SYNC_BITS,
  ACCESS_SYNC_FIRST_BIT,
  TRAINING_SEQUENCES,
  WINDOW_FIRST_BIT,
  WINDOW_SYMBOLS,
} from '../gsm/bursts.js';
import { HYPERFRAME, TIMESLOTS } from '../gsm/frames.js';
import {
  BatchError,
  type BurstBatch,
  type BurstKind,
  type Column,
  MAX_BATCH_BURSTS,
  MAX_BURST_SAMPLES,
  type WeightBatch,
  MAX_CHANNEL,
} from '../wire/batches.js';

/** Stands in the engine's carrier columns for "no ARFCN". */
export const BAND_MIDDLE = ARFCN_COUNT;

const INPUT_COLUMNS = 6;
const RESULT_COLUMNS = 7;
const KINDS: readonly BurstKind[] = ['normal', 'access', 'calibration'];
const SAMPLE_BYTES = new Map([
  ['ci16', 4],
  ['cf32', 8],
]);
const MAX_FIRST_SYMBOL = 256;

/** The bits that a burst of each kind must hold, first and last. */
const NEEDED_BITS = {
  normal: [WINDOW_FIRST_BIT, WINDOW_FIRST_BIT + WINDOW_SYMBOLS - 1],
  access: [ACCESS_SYNC_FIRST_BIT, ACCESS_SYNC_FIRST_BIT + ACCESS_SYNC_BITS - 1],
};

const IN_BAND = new Map(
  BAND_NAMES.map((band) => [
    band,
    Uint8Array.from({ length: ARFCN_COUNT }, (_, arfcn) => (carrierOf(band, arfcn) ? 1 : 0)),
  ]),
);

/** A batch's shape with the defaults filled in. */
export interface BurstLayout {
  readonly bursts: number;
  readonly kind: BurstKind;
  readonly samplesPerSymbol: number;
  readonly samplesPerBurst: number;
  readonly firstSymbol: number;
}

export const kindCode = (kind: BurstKind): number => KINDS.indexOf(kind);

const within = (value: number, min: number, max: number): boolean =>
  Number.isInteger(value) && value >= min && value <= max;

function outOfRange(name: string, expected: string, got: unknown): BatchError {
  return new BatchError('range', `${name}: expected ${expected}, got ${String(got)}`);
}

/** Throws a `BatchError` unless the samples have the shape that the batch claims. */
export function layoutOf(batch: BurstBatch, antennas: number = batch.antennas): BurstLayout {
  if (batch.antennas !== antennas) {
    throw new BatchError('antennas', `antennas: expected ${antennas}, got ${batch.antennas}`);
  }
  const sampleBytes = SAMPLE_BYTES.get(batch.sampleFormat);
  if (sampleBytes === undefined) {
    const message = `sample_format: expected ci16 or cf32, got ${batch.sampleFormat}`;
    throw new BatchError('sample_format', message);
  }
  const bursts = batch.channel.length;
  const kind = batch.kind ?? 'normal';
  const samplesPerSymbol = batch.samplesPerSymbol || 1;
  const samplesPerBurst = batch.samplesPerBurst || WINDOW_SYMBOLS * samplesPerSymbol;
  const firstSymbol = batch.firstSymbol ?? WINDOW_FIRST_BIT;
  if (!KINDS.includes(kind)) throw outOfRange('kind', KINDS.join(', '), kind);
  if (samplesPerSymbol !== 1 && samplesPerSymbol !== 2 && samplesPerSymbol !== 4) {
    throw outOfRange('samples_per_symbol', '1, 2 or 4', samplesPerSymbol);
  }
  if (!within(samplesPerBurst, 1, MAX_BURST_SAMPLES)) {
    throw outOfRange('samples_per_burst', `1..${MAX_BURST_SAMPLES}`, samplesPerBurst);
  }
  if (!within(firstSymbol, -MAX_FIRST_SYMBOL, MAX_FIRST_SYMBOL)) {
    throw outOfRange('first_symbol', `-${MAX_FIRST_SYMBOL}..${MAX_FIRST_SYMBOL}`, firstSymbol);
  }
  if (bursts > MAX_BATCH_BURSTS) {
    const message = `channel: expected at most ${MAX_BATCH_BURSTS} bursts, got ${bursts}`;
    throw new BatchError('size', message);
  }
  if (kind !== 'calibration') {
    const [first, last] = NEEDED_BITS[kind];
    const lastSymbol = firstSymbol + Math.floor((samplesPerBurst - 1) / samplesPerSymbol);
    if (firstSymbol > first || lastSymbol < last) {
      throw outOfRange(
        'first_symbol and samples_per_burst',
        `${kind} bursts to cover bits ${first}..${last}`,
        `bits ${firstSymbol}..${lastSymbol}`,
      );
    }
  }
  const expectedBytes = bursts * samplesPerBurst * antennas * sampleBytes;
  if (batch.samples.byteLength !== expectedBytes) {
    throw new BatchError(
      'size',
      `samples: expected ${expectedBytes} bytes (${bursts} bursts × ${samplesPerBurst} samples × ` +
        `${antennas} antennas × ${sampleBytes}), got ${batch.samples.byteLength}`,
    );
  }
  return { bursts, kind, samplesPerSymbol, samplesPerBurst, firstSymbol };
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
    azimuthDeg: new Float32Array(buffer, results + 2 * stride, bursts),
    powerDb: new Float32Array(buffer, results + 3 * stride, bursts),
    confidenceDb: new Float32Array(buffer, results + 4 * stride, bursts),
    levelDb: new Float32Array(buffer, results + 5 * stride, bursts),
    spreadDeg: new Float32Array(buffer, results + 6 * stride, bursts),
    weights: new Float32Array(buffer, results + RESULT_COLUMNS * stride, 2 * antennas * bursts),
  };
}
