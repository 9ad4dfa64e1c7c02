import type { BurstBatch } from './batches.js';

/**
 * Fills `out`, [sample][antenna][I, Q] where full scale is 1, with every `step`th sample of a
 * checked batch from sample `first` on.
 */
export function readSamples(
  batch: BurstBatch,
  first: number,
  step: number,
  out: Float32Array,
): Float32Array {
  const { buffer, byteOffset, byteLength } = batch.samples;
  const view = new DataView(buffer, byteOffset, byteLength);
  const isFloat = batch.sampleFormat === 'cf32';
  const width = 2 * batch.antennas;
  for (let to = 0, from = first * width; to < out.length; from += (step - 1) * width) {
    for (const end = to + width; to < end; to++, from++) {
      out[to] = isFloat ? view.getFloat32(4 * from, true) : view.getInt16(2 * from, true) / 32768;
    }
  }
  return out;
}

/** A copy of one whole burst. */
export function burstSamples(batch: BurstBatch, row: number): Float32Array {
  const values =
    batch.samples.byteLength / batch.channel.length / (batch.sampleFormat === 'cf32' ? 4 : 2);
  return readSamples(batch, (row * values) / (2 * batch.antennas), 1, new Float32Array(values));
}

/** A column's value for a row, where one value may stand for all. */
export function valueAt(column: ArrayLike<number> | undefined, row: number): number | undefined {
  return column?.[column.length === 1 ? 0 : row];
}
