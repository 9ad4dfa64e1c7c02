/** A file of bursts as batches. */
import { type BurstBatch, type Column, MAX_BURST_SAMPLES } from '../../wire/batches.js';
import { WINDOW_FIRST_BIT, WINDOW_SYMBOLS } from '../../gsm/bursts.js';
import { wrapFrame } from '../../gsm/frames.js';
import { valueAt } from '../../wire/burst-samples.js';
import { DEFAULT_SECTOR } from '../../wire/envelope.js';
import { type BurstShape, burstShapeOf } from './burst-shape.js';
import { BURST_KINDS, type BurstColumns, NO_ARFCN } from './burst-table.js';
import type { CapturedBursts, CaptureOptions } from '../capture.js';
import { type SampleFile, segmentsOf } from './sample-file.js';

const BATCH_VALUES = 1 << 18;

/** `options` has what the file states laid under it already. */
export function storedBurstShape(file: SampleFile, options: CaptureOptions): BurstShape {
  const first = file.table?.rows ? file.table.read(0, 1) : {};
  const rate = options.samplesPerSymbol ?? valueAt(first.samples_per_symbol, 0);
  const samplesPerBurst = options.samplesPerBurst ?? WINDOW_SYMBOLS * (rate ?? 1);
  const usual = burstShapeOf(samplesPerBurst, rate);
  const firstSymbol = options.firstSymbol ?? valueAt(first.first_symbol, 0) ?? usual?.firstSymbol;
  if (firstSymbol === undefined) {
    throw new Error(
      `bursts of ${samplesPerBurst} samples are neither windows of 36 symbols nor whole; give ` +
        `--samples-per-symbol and --first-symbol (a window starts at bit ${WINDOW_FIRST_BIT})`,
    );
  }
  const samplesPerSymbol = rate ?? usual?.samplesPerSymbol ?? 1;
  if (![1, 2, 4].includes(samplesPerSymbol) || samplesPerBurst > MAX_BURST_SAMPLES) {
    throw new Error(
      `expected bursts of at most ${MAX_BURST_SAMPLES} samples at 1, 2 or 4 a symbol, ` +
        `got ${samplesPerBurst} at ${samplesPerSymbol}`,
    );
  }
  return { samplesPerBurst, samplesPerSymbol, firstSymbol };
}

/** Rows that can share a batch: of one kind, and all with or all without their carriers. */
function runLength(
  { kind, arfcn, downlink_arfcn }: BurstColumns,
  from: number,
  to: number,
): number {
  if (!kind && !arfcn && !downlink_arfcn) return to - from;
  const keyOf = (row: number): number =>
    4 * (valueAt(kind, row) ?? 0) +
    2 * Number(valueAt(arfcn, row) === NO_ARFCN) +
    Number(valueAt(downlink_arfcn, row) === NO_ARFCN);
  const key = keyOf(from);
  let row = from + 1;
  while (row < to && keyOf(row) === key) row++;
  return row - from;
}

function part(column: ArrayLike<number> | undefined, from: number, count: number): number[] {
  const values = new Array<number>(column ? count : 0);
  for (let row = 0; row < values.length; row++) values[row] = valueAt(column, from + row)!;
  return values;
}

/** The columns of `count` rows from `row` on, the first of which is burst `index` of the file. */
function batchColumns(
  columns: BurstColumns,
  [row, count, index]: [number, number, number],
  options: CaptureOptions,
): Omit<BurstBatch, 'antennas' | 'sampleFormat' | 'samples'> {
  const take = (column?: ArrayLike<number>): Column | undefined =>
    column && part(column, row, count);
  const carrier = (column?: ArrayLike<number>): Column | undefined =>
    valueAt(column, row) === NO_ARFCN ? undefined : take(column);
  const kind = BURST_KINDS[valueAt(columns.kind, row) ?? 0];
  if (!kind) throw new Error(`kind: expected 0, 1 or 2, got ${valueAt(columns.kind, row)}`);
  return {
    kind,
    channel: take(columns.channel) ?? take(columns.timeslot) ?? new Uint32Array(count),
    frameNumber:
      take(columns.frame_number) ?? new Uint32Array(count).map((_, k) => wrapFrame(index + k)),
    timeslot: take(columns.timeslot) ?? [0],
    tsc: options.tsc === undefined ? (take(columns.tsc) ?? [0]) : [options.tsc],
    arfcn: options.arfcn === undefined ? carrier(columns.arfcn) : [options.arfcn],
    downlinkArfcn: carrier(columns.downlink_arfcn),
    newCall: take(columns.new_call),
  };
}

/** Whole bursts in the file, with a warning for what is left over. */
export function countBursts(file: SampleFile, shape: BurstShape, options: CaptureOptions): number {
  const { length } = file.source;
  const whole = Math.floor(length / shape.samplesPerBurst);
  const rows = file.table?.rows ?? Infinity;
  if (length % shape.samplesPerBurst !== 0) {
    options.warn?.(`the last burst is cut short; reading the ${whole} that are whole`);
  }
  if (rows !== whole && rows < Infinity) {
    const counts = `${whole} bursts and labels for ${rows}`;
    options.warn?.(`there are ${counts}: one is cut short, or they do not belong together`);
  }
  return Math.min(whole, rows);
}

/** With no table the bursts are those of channel 0, one a frame. */
export function* storedBursts(
  file: SampleFile,
  shape: BurstShape,
  options: CaptureOptions,
  onProgress: (share: number) => void = () => {},
): Generator<CapturedBursts> {
  const { source, table } = file;
  const { samplesPerBurst } = shape;
  const burstValues = 2 * source.antennas * samplesPerBurst;
  const total = countBursts(file, shape, {});
  const step = Math.ceil(BATCH_VALUES / burstValues);
  for (const segment of segmentsOf(file)) {
    const end = Math.min(total, Math.ceil(segment.end / samplesPerBurst));
    for (let start = Math.ceil(segment.start / samplesPerBurst); start < end; start += step) {
      const bursts = Math.min(step, end - start);
      const samples = source.read(start * samplesPerBurst, bursts * samplesPerBurst);
      const columns: BurstColumns = {
        ...(segment.trueAzimuthDeg !== undefined && { true_azimuth_deg: [segment.trueAzimuthDeg] }),
        ...(segment.calibration && { kind: [BURST_KINDS.indexOf('calibration')] }),
        ...(segment.arfcn !== undefined && { arfcn: [segment.arfcn] }),
        ...table?.read(start, bursts),
      };
      onProgress((start + bursts) / total);
      for (let row = 0, count; row < bursts; row += count) {
        count = runLength(columns, row, bursts);
        const batch: BurstBatch = {
          antennas: source.antennas,
          sampleFormat: samples instanceof Int16Array ? 'ci16' : 'cf32',
          ...shape,
          ...batchColumns(columns, [row, count, start + row], options),
          samples: samples.subarray(row * burstValues, (row + count) * burstValues),
        };
        const truth = part(columns.true_azimuth_deg, row, count);
        const trueAzimuthDeg = truth.some(Number.isFinite) ? truth : undefined;
        yield { sector: options.sector ?? DEFAULT_SECTOR, batch, trueAzimuthDeg };
      }
    }
  }
}
