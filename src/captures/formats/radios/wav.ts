/** WAV files whose tracks are each antenna's I and Q in turn. */
import { type ByteSource, readBytes, slice } from '../../bytes/byte-source.js';
import type { CaptureOptions } from '../../capture.js';
import type { SampleContent } from '../../samples/sample-file.js';
import type { NumberName } from '../arrays/number-types.js';
import { headerlessSource } from '../arrays/stored-array.js';

export const WAV_MAGIC = /^(RIFF|RF64|BW64)....WAVE/s;

const RIFF_HEADER_BYTES = 12;
const CHUNK_HEADER_BYTES = 8;
const MAX_CHUNKS = 1000;
const [PCM, FLOAT, EXTENSIBLE] = [1, 3, 0xfffe];
/** In RF64 it refers to the `ds64` chunk. A writer to a pipe leaves it for a size not known. */
const NO_SIZE = 0xffffffff;

const NUMBER_NAMES: Record<number, Record<number, NumberName | undefined> | undefined> = {
  [PCM]: { 8: 'u8', 16: 'i16', 24: 'i32', 32: 'i32' },
  [FLOAT]: { 32: 'f32', 64: 'f64' },
};

interface Chunk {
  readonly name: string;
  readonly start: number;
  readonly size: number;
}

function chunkAt(source: ByteSource, at: number): Chunk | undefined {
  const header = readBytes(source, at, CHUNK_HEADER_BYTES);
  const name = header.toString('latin1', 0, 4);
  if (header.length < CHUNK_HEADER_BYTES || !/^[ -~]{4}$/.test(name)) return undefined;
  return { name, start: at + CHUNK_HEADER_BYTES, size: header.readUInt32LE(4) };
}

const endOf = ({ start, size }: Chunk): number => start + size + (size % 2);

/** The chunks up to the samples, by name. */
function leadingChunks(source: ByteSource): Map<string, Chunk> {
  const chunks = new Map<string, Chunk>();
  let chunk = chunkAt(source, RIFF_HEADER_BYTES);
  for (let count = 0; chunk && count < MAX_CHUNKS && !chunks.has('data'); count++) {
    chunks.set(chunk.name, chunk);
    chunk = chunkAt(source, endOf(chunk));
  }
  return chunks;
}

/** A recorder fills in the size last, so one that was stopped leaves it too small or too large. */
function sampleBytes(
  source: ByteSource,
  data: Chunk,
  ds64: Buffer,
  { warn }: CaptureOptions,
): ByteSource {
  const isLong = data.size === NO_SIZE && ds64.length >= 16;
  const size = isLong ? Number(ds64.readBigUInt64LE(8)) : data.size;
  const end = endOf({ ...data, size });
  const next = chunkAt(source, end);
  const isLast = data.start + size <= source.size && end >= source.size;
  if (isLast || (next && next.start + next.size <= source.size)) {
    return slice(source, data.start, size);
  }
  const rest = slice(source, data.start);
  warn?.(
    `the WAV header claims ${size} bytes of samples and ${rest.size} follow it: the file is ` +
      'unfinished or cut short; reading to its end',
  );
  return rest;
}

/** 24-bit numbers as the upper bytes of 32-bit ones. Reads take whole numbers. */
function widened(packed: ByteSource): ByteSource {
  return {
    size: 4 * Math.floor(packed.size / 3),
    readInto(target, offset) {
      const bytes = readBytes(packed, 0.75 * offset, 0.75 * target.length);
      for (let from = 0, to = 0; from < bytes.length;) {
        target[to++] = 0;
        for (let k = 0; k < 3; k++) target[to++] = bytes[from++];
      }
    },
  };
}

export function wavFile(source: ByteSource, options: CaptureOptions): SampleContent {
  const chunks = leadingChunks(source);
  const bodyOf = (chunk?: Chunk): Buffer =>
    readBytes(source, chunk?.start ?? 0, Math.min(chunk?.size ?? 0, 64));
  const [format, data] = [bodyOf(chunks.get('fmt ')), chunks.get('data')];
  if (format.length < 16 || !data) {
    throw new Error('expected a format and then samples in the WAV file: it is damaged');
  }
  const isExtensible = format.readUInt16LE(0) === EXTENSIBLE && format.length >= 26;
  const encoding = format.readUInt16LE(isExtensible ? 24 : 0);
  const [tracks, bits] = [format.readUInt16LE(2), 8 * Math.ceil(format.readUInt16LE(14) / 8)];
  const name = NUMBER_NAMES[encoding]?.[bits];
  if (!name) {
    throw new Error(
      'expected PCM of 8 to 32 bits or floats in the WAV file, got ' +
        `encoding ${encoding} with ${bits} bits`,
    );
  }
  if (tracks === 0 || tracks % 2 !== 0) {
    throw new Error(`expected two tracks for each antenna in the WAV file, I and Q; got ${tracks}`);
  }
  const bytes = sampleBytes(source, data, bodyOf(chunks.get('ds64')), options);
  const datatype = { name, complex: true, bigEndian: false };
  return {
    source: headerlessSource(bits === 24 ? widened(bytes) : bytes, datatype, tracks / 2),
    stated: { sampleRateHz: format.readUInt32LE(4) || undefined },
    facts: [['tracks', `${tracks} of ${bits}-bit ${encoding === PCM ? 'PCM' : 'floats'}`]],
  };
}
