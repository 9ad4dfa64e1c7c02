/** Random access to a file or to a part of one, so that no reader holds a capture in memory. */
import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Readable, type Transform } from 'node:stream';
import { constants } from 'node:zlib';

export interface ByteSource {
  readonly size: number;
  /** Where it starts, if it lies in one open file. */
  readonly place?: { readonly descriptor: number; readonly offset: number };
  /** Fills `target`, or throws where the source ends first. */
  readInto(target: Uint8Array, offset: number): void;
}

const PIECE_BYTES = 1 << 20;
/** Lets zlib give what is whole of a stream that ends early. */
export const LENIENT_END = { finishFlush: constants.Z_SYNC_FLUSH, chunkSize: PIECE_BYTES };
/** Compressed bytes that are sure to hold an array's header. */
export const HEAD_BYTES = 4096;

export const bufferOf = (view: ArrayBufferView): Buffer =>
  Buffer.from(view.buffer, view.byteOffset, view.byteLength);

/** Fresh, aligned bytes: fewer than `length` where the source ends first. */
export function readBytes(source: ByteSource, offset: number, length: number): Buffer {
  const bytes = Buffer.allocUnsafeSlow(Math.max(0, Math.min(length, source.size - offset)));
  if (bytes.length > 0) source.readInto(bytes, offset);
  return bytes;
}

export function* piecesOf(source: ByteSource): Generator<Buffer> {
  for (let at = 0; at < source.size; at += PIECE_BYTES) yield readBytes(source, at, PIECE_BYTES);
}

/** A part of a source, shorter than `length` where the source ends first. */
export function slice(source: ByteSource, offset: number, length = Infinity): ByteSource {
  return {
    size: Math.max(0, Math.min(length, source.size - offset)),
    place: source.place && { ...source.place, offset: source.place.offset + offset },
    readInto: (target, at) => source.readInto(target, offset + at),
  };
}

export interface Extent {
  readonly offset: number;
  readonly size: number;
}

/** A reader keeps a list of a file's frames or headers, which is therefore limited. */
export const MAX_EXTENTS = 500_000;

/** Parts of a source end to end, as far as the source holds them. */
export function joined(source: ByteSource, extents: readonly Extent[]): ByteSource {
  const offsets = Float64Array.from(extents, ({ offset }) => offset);
  const starts = new Float64Array(extents.length + 1);
  extents.forEach(({ offset, size }, k) => {
    starts[k + 1] = starts[k] + slice(source, offset, size).size;
  });
  // Most reads follow the one before, so the search starts where that ended.
  let k = 0;
  return {
    size: starts[offsets.length],
    readInto(target, offset) {
      if (offset + target.length > starts[offsets.length]) throw new Error('the data is cut short');
      for (let at = offset, end = offset + target.length; at < end; at = starts[k + 1]) {
        while (at < starts[k]) k--;
        while (at >= starts[k + 1]) k++;
        const part = target.subarray(at - offset, starts[k + 1] - offset);
        source.readInto(part, offsets[k] + at - starts[k]);
      }
    },
  };
}

export function bytesSource(bytes: Uint8Array): ByteSource {
  return {
    size: bytes.length,
    readInto(target, offset) {
      if (offset + target.length > bytes.length) throw new Error('the data is cut short');
      target.set(bytes.subarray(offset, offset + target.length));
    },
  };
}

export function writeFully(descriptor: number, bytes: Uint8Array): void {
  for (let done = 0; done < bytes.length;) done += fs.writeSync(descriptor, bytes, done);
}

export function descriptorSource(descriptor: number): ByteSource {
  return {
    size: fs.fstatSync(descriptor).size,
    place: { descriptor, offset: 0 },
    readInto(target, offset) {
      for (let done = 0; done < target.length;) {
        const read = fs.readSync(descriptor, target, done, target.length - done, offset + done);
        if (read === 0) throw new Error(`the file is cut short at byte ${offset + done}`);
        done += read;
      }
    },
  };
}

/** The files of one capture, closed together. */
export class OpenFiles {
  readonly #closers: (() => void)[] = [];

  open(path: string): ByteSource {
    const found = fs.statSync(path, { throwIfNoEntry: false });
    if (!found) throw new Error(`there is no file ${path}`);
    if (!found.isFile()) {
      const got = found.isDirectory() ? 'a folder' : 'a pipe or a device';
      throw new Error(`expected a file, got ${got}: ${path}`);
    }
    return descriptorSource(this.#keep(fs.openSync(path, 'r')));
  }

  /**
   * Unpacks at most `limitBytes` into a nameless temporary file, which gives random access in
   * constant memory. `unpacker` has to take input that is cut short.
   */
  async unpack(packed: ByteSource, unpacker: Transform, limitBytes: number): Promise<ByteSource> {
    const path = join(tmpdir(), `beamd-${randomUUID()}`);
    const descriptor = this.#keep(fs.openSync(path, 'wx+', 0o600));
    fs.unlinkSync(path);
    const { bavail, bsize } = fs.statfsSync(tmpdir());
    const input = Readable.from(piecesOf(packed), { objectMode: false });
    input.on('error', (error) => unpacker.destroy(error)).pipe(unpacker);
    let written = 0;
    try {
      for await (const piece of unpacker as AsyncIterable<Buffer>) {
        written += piece.length;
        if (written > limitBytes) throw new Error(`expected at most ${limitBytes} bytes, got more`);
        if (written > 0.9 * bavail * bsize) {
          throw new Error(`${tmpdir()} has no room for it; set TMPDIR to a larger disk`);
        }
        writeFully(descriptor, piece);
      }
    } catch (cause) {
      throw new Error(`cannot unpack the compressed data: ${(cause as Error).message}`, { cause });
    } finally {
      input.destroy();
    }
    return descriptorSource(descriptor);
  }

  onClose(close: () => void): void {
    this.#closers.push(close);
  }

  close(): void {
    this.#closers.splice(0).forEach((close) => close());
  }

  #keep(descriptor: number): number {
    this.onClose(() => fs.closeSync(descriptor));
    return descriptor;
  }
}
