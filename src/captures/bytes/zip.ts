/** The members of a zip file, each with random access. */
import { Readable } from 'node:stream';
import { crc32, createInflateRaw, inflateRawSync } from 'node:zlib';
import yauzl from 'yauzl';
import {
  type ByteSource,
  HEAD_BYTES,
  LENIENT_END,
  type OpenFiles,
  piecesOf,
  readBytes,
  slice,
} from './byte-source.js';
import type { CaptureOptions } from '../capture.js';

const MEMBER_SIGNATURE = 0x04034b50;
const HEADER_BYTES = 30;
const [STORED, DEFLATED] = [0, 8];
const ENCRYPTED = 1;
const ZIP64_FIELD = 1;
const MAX_MEMBERS = 10_000;

export interface ZipMember {
  readonly name: string;
  /** The first bytes, without unpacking the rest. */
  head(): Buffer;
  open(): Promise<ByteSource>;
}

type Listed = Pick<
  yauzl.Entry,
  'fileName' | 'generalPurposeBitFlag' | 'compressionMethod' | 'uncompressedSize' | 'crc32'
> & { readonly packed: ByteSource };

class SourceReader extends yauzl.RandomAccessReader {
  constructor(private readonly source: ByteSource) {
    super();
  }

  override _readStreamForRange(start: number, end: number): Readable {
    return Readable.from(piecesOf(slice(this.source, start, end - start)), { objectMode: false });
  }
}

async function directoryOf(source: ByteSource): Promise<Listed[]> {
  const zip = await yauzl.fromRandomAccessReaderPromise(new SourceReader(source), source.size);
  const listed: Listed[] = [];
  for await (const entry of zip.eachEntry()) {
    const { fileDataStart } = await zip.readLocalFileHeaderPromise(entry, { minimal: true });
    listed.push({ ...entry, packed: slice(source, fileDataStart, entry.compressedSize) });
    if (listed.length > MAX_MEMBERS) break;
  }
  return listed;
}

/** The directory is in the last bytes, so a file that is cut short is walked from the front. */
function salvage(source: ByteSource): Listed[] {
  const listed: Listed[] = [];
  for (let at = 0; listed.length <= MAX_MEMBERS; at += listed.at(-1)!.packed.size) {
    const header = readBytes(source, at, HEADER_BYTES);
    if (header.length < HEADER_BYTES || header.readUInt32LE(0) !== MEMBER_SIGNATURE) break;
    const [nameBytes, extraBytes] = [header.readUInt16LE(26), header.readUInt16LE(28)];
    const fileName = readBytes(source, at + HEADER_BYTES, nameBytes).toString();
    const extra = readBytes(source, at + HEADER_BYTES + nameBytes, extraBytes);
    at += HEADER_BYTES + nameBytes + extraBytes;
    const [size, packedSize] =
      extra.length >= 20 && extra.readUInt16LE(0) === ZIP64_FIELD
        ? [4, 12].map((offset) => Number(extra.readBigUInt64LE(offset)))
        : [22, 18].map((offset) => header.readUInt32LE(offset));
    // A writer fills in the sizes last, so one that was killed leaves them at 0.
    const unfinished = packedSize === 0 && readBytes(source, at, 2).toString() !== 'PK';
    listed.push({
      fileName,
      generalPurposeBitFlag: header.readUInt16LE(6),
      compressionMethod: header.readUInt16LE(8),
      crc32: header.readUInt32LE(14),
      uncompressedSize: unfinished ? Infinity : size,
      packed: slice(source, at, unfinished ? Infinity : packedSize),
    });
  }
  return listed;
}

function memberOf(entry: Listed, files: OpenFiles, { warn }: CaptureOptions): ZipMember {
  const { fileName: name, compressionMethod: method, uncompressedSize: size, packed } = entry;
  if (entry.generalPurposeBitFlag & ENCRYPTED || (method !== STORED && method !== DEFLATED)) {
    throw new Error(`${name} is encrypted or packed in an unknown way; unzip it first`);
  }
  return {
    name,
    head() {
      const bytes = readBytes(packed, 0, HEAD_BYTES);
      return method === STORED ? bytes : inflateRawSync(bytes, LENIENT_END);
    },
    async open() {
      const data =
        method === STORED
          ? packed
          : await files.unpack(packed, createInflateRaw(LENIENT_END), size);
      if (data.size !== size) return data;
      let crc = 0;
      for (const piece of piecesOf(data)) crc = crc32(piece, crc);
      if (crc !== entry.crc32) warn?.(`${name} fails its CRC checksum: some values are damaged`);
      return data;
    },
  };
}

export async function zipMembers(
  source: ByteSource,
  files: OpenFiles,
  options: CaptureOptions,
): Promise<ZipMember[]> {
  const listed = await directoryOf(source).catch(() => {
    options.warn?.('the zip file is cut short or damaged; reading what is whole');
    return salvage(source);
  });
  if (listed.length > MAX_MEMBERS) throw new Error(`expected at most ${MAX_MEMBERS} members`);
  return listed.map((entry) => memberOf(entry, files, options));
}
