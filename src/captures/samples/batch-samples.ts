import type { BurstBatch } from '../../wire/batches.js';
import { bytesOf } from '../../wire/envelope.js';
import type { Samples } from './sample-source.js';

/** A batch's samples as numbers, copied only where they are not aligned. */
export function samplesOf({ samples, sampleFormat }: BurstBatch): Samples {
  const { buffer, byteOffset, byteLength } =
    samples.byteOffset % 4 === 0 ? samples : new Uint8Array(bytesOf(samples));
  return sampleFormat === 'ci16'
    ? new Int16Array(buffer, byteOffset, byteLength / 2)
    : new Float32Array(buffer, byteOffset, byteLength / 4);
}
