/**
 * What is known of each burst besides its samples. It lies beside a .npy, SigMF or raw file as
 * a structured array with a row a burst; in .npz and .mat files it is variables.
 */
import { valueAt } from '../../wire/burst-samples.js';
import { layoutOf } from '../../wire/layout.js';
import type { BurstBatch, BurstKind } from '../../wire/batches.js';
import { fieldsOf, formatNpyHeader, readNpyHeader } from '../formats/arrays/npy.js';
import { decodeNumbers, sampleBytesOf } from '../formats/arrays/number-types.js';
import { type ByteSource, readBytes } from '../bytes/byte-source.js';

/** As they are written. A reader takes any number type, order and subset. */
const COLUMN_TYPES = {
  channel: '<u4',
  frame_number: '<u4',
  true_azimuth_deg: '<f4',
  timeslot: '<i2',
  tsc: '<i2',
  arfcn: '<i2',
  downlink_arfcn: '<i2',
  kind: '<i2',
  samples_per_symbol: '<i2',
  first_symbol: '<i2',
  new_call: '<i2',
};
const ROW_BYTES = 28;

/** Snapshots may have these too. They are read, but never written. */
const FREQUENCY_NAMES = ['frequency_hz', 'downlink_frequency_hz'] as const;

export type ColumnName = keyof typeof COLUMN_TYPES | (typeof FREQUENCY_NAMES)[number];
export const COLUMN_NAMES = Object.keys(COLUMN_TYPES) as ColumnName[];
export const LABEL_NAMES = [...COLUMN_NAMES, ...FREQUENCY_NAMES];

/** The `kind` column holds an index of this. */
export const BURST_KINDS: readonly BurstKind[] = ['normal', 'access', 'calibration'];
/** In a carrier column. */
export const NO_ARFCN = -1;

export type BurstColumns = Partial<Record<ColumnName, ArrayLike<number>>>;

export interface BurstTable {
  readonly rows: number;
  read(start: number, count: number): BurstColumns;
}

/** SigMF's has a name of its own, so that NAME.npy can be converted beside itself. */
export function burstTablePath(capturePath: string): string {
  const ending = /\.sigmf-(meta|data)$/.test(capturePath) ? 'sigmf-bursts.npy' : 'bursts.npy';
  return `${capturePath.replace(/\.[^./]*$/, '')}.${ending}`;
}

export function readBurstTable(source: ByteSource): BurstTable {
  const { descr, shape, dataOffset } = readNpyHeader(source);
  const fields = fieldsOf(descr);
  if (!fields || shape.length !== 1 || fields.some(([, type]) => type.complex)) {
    throw new Error(`expected a burst table with a row of real numbers a burst, got ${descr}`);
  }
  const rowBytes = fields.reduce((sum, [, type]) => sum + sampleBytesOf(type), 0);
  return {
    rows: Math.min(shape[0], Math.floor((source.size - dataOffset) / rowBytes)),
    read(start, count) {
      const rows = readBytes(source, dataOffset + start * rowBytes, count * rowBytes);
      const columns: Record<string, ArrayLike<number>> = {};
      let offset = 0;
      for (const [name, type] of fields) {
        const width = sampleBytesOf(type);
        const bytes = Buffer.allocUnsafeSlow(count * width);
        for (let to = 0, from = offset; to < bytes.length; from += rowBytes) {
          for (let k = 0; k < width; k++) bytes[to++] = rows[from + k];
        }
        if (LABEL_NAMES.includes(name as ColumnName)) columns[name] = decodeNumbers(bytes, type);
        offset += width;
      }
      return columns;
    },
  };
}

export function formatBurstTableHeader(rows: number): Buffer {
  const fields = Object.entries(COLUMN_TYPES).map(([name, type]) => `('${name}', '${type}')`);
  return formatNpyHeader(`[${fields.join(', ')}]`, [rows]);
}

export function formatBurstRows(batch: BurstBatch, trueAzimuthDeg?: ArrayLike<number>): Buffer {
  const { bursts, kind, samplesPerSymbol, firstSymbol } = layoutOf(batch);
  const rows = Buffer.alloc(bursts * ROW_BYTES);
  for (let row = 0, at = 0; row < bursts; row++) {
    at = rows.writeUInt32LE(batch.channel[row], at);
    at = rows.writeUInt32LE(valueAt(batch.frameNumber, row) ?? 0, at);
    at = rows.writeFloatLE(valueAt(trueAzimuthDeg, row) ?? NaN, at);
    at = rows.writeInt16LE(valueAt(batch.timeslot, row) ?? 0, at);
    at = rows.writeInt16LE(valueAt(batch.tsc, row) ?? 0, at);
    at = rows.writeInt16LE(valueAt(batch.arfcn, row) ?? NO_ARFCN, at);
    at = rows.writeInt16LE(valueAt(batch.downlinkArfcn, row) ?? NO_ARFCN, at);
    at = rows.writeInt16LE(BURST_KINDS.indexOf(kind), at);
    at = rows.writeInt16LE(samplesPerSymbol, at);
    at = rows.writeInt16LE(firstSymbol, at);
    at = rows.writeInt16LE(valueAt(batch.newCall, row) ?? 0, at);
  }
  return rows;
}
