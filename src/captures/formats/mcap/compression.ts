/** The compressions that MCAP's own tools use for chunks. */
import zstd from '@foxglove/wasm-zstd';
import lz4 from 'lz4js';
import type { Decompressors } from './mcap-reader.js';

await zstd.isLoaded;

const LZ4_MAGIC = 0x184d2204;
/** Flags in an LZ4 frame's fifth byte. */
const [BLOCK_CHECKSUMS, CONTENT_SIZE] = [0x10, 0x08];
const STORED_BLOCK = 2 ** 31;

/**
 * The frame is walked here because `lz4js` believes any block's length, and `@foxglove/wasm-lz4`
 * fails on every frame after a damaged one.
 */
function fromLz4(frame: Buffer, size: number): Buffer {
  if (frame.readUInt32LE(0) !== LZ4_MAGIC) throw new Error('expected an LZ4 frame');
  const flags = frame[4];
  const plain = Buffer.alloc(size);
  let filled = 0;
  for (let at = flags & CONTENT_SIZE ? 15 : 7, word; (word = frame.readUInt32LE(at)) !== 0;) {
    const block = frame.subarray(at + 4, at + 4 + (word % STORED_BLOCK));
    if (word >= STORED_BLOCK) filled += block.copy(plain, filled);
    else filled = lz4.decompressBlock(block, plain, 0, block.length, filled);
    at += 4 + block.length + (flags & BLOCK_CHECKSUMS ? 4 : 0);
  }
  if (filled !== size) throw new Error(`expected ${size} bytes, got ${filled}`);
  return plain;
}

export const DECOMPRESSORS: Decompressors = new Map([
  ['', (packed) => packed],
  ['zstd', zstd.decompress],
  ['lz4', fromLz4],
]);
