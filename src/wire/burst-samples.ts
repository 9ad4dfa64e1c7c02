import type { BurstBatch } from './batches.js';

/** A copy of one burst of a checked batch, as [sample][antenna][I, Q] where full scale is 1. */
export function burstSamples(batch: BurstBatch, row: number): Float32Array {
  const { buffer, byteOffset, byteLength } = batch.samples;
  const burstBytes = byteLength / batch.channel.length;
  const view = new DataView(buffer, byteOffset + row * burstBytes, burstBytes);
  const isFloat = batch.sampleFormat === 'cf32';
  const burst = new Float32Array(burstBytes / (isFloat ? 4 : 2));
  for (let i = 0; i < burst.length; i++) {
    burst[i] = isFloat ? view.getFloat32(4 * i, true) : view.getInt16(2 * i, true) / 32768;
  }
  return burst;
}

/** A column's value for a row, where one value may stand for all. */
export function valueAt(column: ArrayLike<number> | undefined, row: number): number | undefined {
  return column?.[column.length === 1 ? 0 : row];
}
