import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { ByteSource } from '../../bytes/byte-source.js';

// A thread cannot run TypeScript, so this names the built file from src/ and dist/ alike.
const WORKER = new URL(
  '../../../../dist/captures/formats/sigmf/checksum-worker.js',
  import.meta.url,
);

export function sha512Of(source: ByteSource): string {
  const hash = createHash('sha512');
  // One buffer throughout: a thread that makes no other garbage is seldom collected.
  const buffer = Buffer.alloc(1 << 18);
  for (let at = 0; at < source.size; at += buffer.length) {
    const piece = buffer.subarray(0, source.size - at);
    source.readInto(piece, at);
    hash.update(piece);
  }
  return hash.digest('hex');
}

let previous: Promise<unknown> = Promise.resolve();

/** For a source that lies in a file. One thread runs at a time, and fails if the file is closed. */
export function sha512InThread({ place, size }: ByteSource): Promise<string> {
  const done = previous.then(async () => {
    const worker = new Worker(WORKER, { workerData: { ...place, size }, execArgv: [] });
    return (await once(worker, 'message'))[0] as string;
  });
  previous = done.catch(() => undefined);
  return done;
}
