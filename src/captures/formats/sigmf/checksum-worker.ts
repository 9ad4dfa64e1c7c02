import { createHash } from 'node:crypto';
import { parentPort, workerData } from 'node:worker_threads';
import { descriptorSource, slice } from '../../bytes/byte-source.js';

const { descriptor, offset, size } = workerData as Record<string, number>;
const source = slice(descriptorSource(descriptor), offset, size);
const hash = createHash('sha512');
// One buffer throughout: this thread makes too little other garbage to be collected often.
const buffer = Buffer.alloc(1 << 18);
for (let at = 0; at < size; at += buffer.length) {
  const piece = buffer.subarray(0, size - at);
  source.readInto(piece, at);
  hash.update(piece);
}
parentPort!.postMessage(hash.digest('hex'));
