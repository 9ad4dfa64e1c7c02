/**
 * Reads an MCAP file from the front, so that one with no summary opens too. The library parses
 * the rare records; the walk is here so that no claimed length is believed before it is checked.
 */
import { crc32 } from 'node:zlib';
import {
  MCAP_MAGIC,
  McapStreamReader,
  Opcode,
  type TypedMcapRecord,
  type TypedMcapRecords,
} from '@mcap/core';
import { quoted } from '../../../text/decode.js';
import { type ByteSource, readBytes } from '../../bytes/byte-source.js';

const RECORD_HEADER_BYTES = 9;
const MAX_RECORD_BYTES = 256 << 20;
/** Offsets in a chunk's body. */
const [CHUNK_SIZE, CHUNK_CRC, CHUNK_COMPRESSION] = [16, 24, 28];
/** Offsets in a message's body. */
const [MESSAGE_LOG_TIME, MESSAGE_DATA] = [6, 22];
const PARSED = [Opcode.HEADER, Opcode.SCHEMA, Opcode.CHANNEL, Opcode.MESSAGE, Opcode.METADATA];

export type McapItem =
  | Exclude<TypedMcapRecord, { type: 'Message' }>
  | Pick<TypedMcapRecords['Message'], 'type' | 'channelId' | 'logTime' | 'data'>
  /** A part of the file could not be read. */
  | { readonly type: 'Damage'; readonly problem: string };

/** By the name of a chunk's compression. None gives more than `size` bytes, whatever it is fed. */
export type Decompressors = ReadonlyMap<string, (packed: Buffer, size: number) => Buffer>;

/** A chunk's records, or what is wrong with it. */
function chunkRecords(body: Buffer, whole: boolean, decompressors: Decompressors): Buffer | string {
  const name = CHUNK_COMPRESSION + 4;
  const nameEnd = body.length < name ? name : name + body.readUInt32LE(CHUNK_COMPRESSION);
  const start = nameEnd + 8;
  if (start > body.length) return whole ? 'is damaged' : Buffer.alloc(0);
  const compression = body.toString('latin1', name, Math.min(nameEnd, name + 16));
  const decompress = decompressors.get(compression);
  if (!decompress) return `is compressed with ${quoted(compression)}, not zstd or lz4,`;
  const size = Number(body.readBigUInt64LE(CHUNK_SIZE));
  if (compression && size > MAX_RECORD_BYTES)
    return `claims ${size} bytes, over the limit of 256 MiB,`;
  const packed = body.subarray(start, start + Number(body.readBigUInt64LE(nameEnd)));
  // Of a chunk that is cut short, only plain records can be told to be whole.
  if (!whole) return compression ? Buffer.alloc(0) : packed;
  try {
    const records = decompress(packed, size);
    const crc = body.readUInt32LE(CHUNK_CRC);
    return crc === 0 || crc === crc32(records) ? records : 'fails its checksum';
  } catch {
    return `is damaged in its ${compression} data`;
  }
}

/** The whole records of a run. Messages are views: the library's copies would take a third longer. */
function* parsed(records: Buffer, parser: McapStreamReader): Generator<McapItem> {
  for (let at = 0, end; at + RECORD_HEADER_BYTES <= records.length; at = end) {
    const body = at + RECORD_HEADER_BYTES;
    end = body + records.readUInt32LE(at + 1) + 2 ** 32 * records.readUInt32LE(at + 5);
    if (end > records.length) return;
    const opcode: Opcode = records[at];
    if (opcode === Opcode.MESSAGE && end >= body + MESSAGE_DATA) {
      yield {
        type: 'Message',
        channelId: records.readUInt16LE(body),
        logTime: records.readBigUInt64LE(body + MESSAGE_LOG_TIME),
        data: records.subarray(body + MESSAGE_DATA, end),
      };
    } else if (PARSED.includes(opcode)) {
      parser.append(records.subarray(at, end));
      for (let next; (next = parser.nextRecord());) yield next;
    }
  }
}

/** Without `decompressors` it passes over the chunks. `onProgress` gets the bytes read so far. */
export function* mcapItems(
  source: ByteSource,
  decompressors?: Decompressors,
  onProgress: (bytes: number) => void = () => {},
): Generator<McapItem> {
  const parser = new McapStreamReader({ noMagicPrefix: true });
  const damage = (problem: string): McapItem => ({ type: 'Damage', problem });
  for (let at = MCAP_MAGIC.length, end; ; at = end) {
    const header = readBytes(source, at, RECORD_HEADER_BYTES);
    if (header.length < RECORD_HEADER_BYTES) break;
    const opcode: Opcode = header[0];
    if (opcode === Opcode.DATA_END || opcode === Opcode.FOOTER) return;
    const length = Number(header.readBigUInt64LE(1));
    end = at + RECORD_HEADER_BYTES + length;
    // A power cut can leave zeros at the end.
    if (header[0] === 0) break;
    const isChunk = opcode === Opcode.CHUNK && decompressors !== undefined;
    if (!isChunk && !PARSED.includes(opcode)) continue;
    if (length > MAX_RECORD_BYTES) {
      yield damage(`a record at byte ${at} claims ${length} bytes; the limit is 256 MiB`);
      return;
    }
    const record = readBytes(source, at, end - at);
    const records = isChunk
      ? chunkRecords(record.subarray(RECORD_HEADER_BYTES), end <= source.size, decompressors)
      : record;
    onProgress(Math.min(end, source.size));
    if (typeof records === 'string') {
      yield damage(`the chunk at byte ${at} ${records} and is left out`);
      continue;
    }
    try {
      yield* parsed(records, parser);
    } catch (error) {
      yield damage(`it is damaged at byte ${at} (${(error as Error).message})`);
      return;
    }
  }
  yield damage('it is cut short, or still being written; reading what is whole');
}

/** The entries of the named metadata record, which a tool that rewrote the file may have put last. */
export function metadataIn(source: ByteSource, name: string): Map<string, string> | undefined {
  for (const item of mcapItems(source)) {
    if (item.type === 'Metadata' && item.name === name) return item.metadata;
  }
  return undefined;
}
