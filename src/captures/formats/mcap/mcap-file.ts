/**
 * Writes one indexed MCAP file. `McapWriter` closes a chunk only when it is full, whereas a
 * recording must reach the disk by the clock, so this drives the library's builders itself.
 */
import { crc32 } from 'node:zlib';
import {
  type Channel,
  type ChunkIndex,
  McapChunkBuilder,
  McapRecordBuilder,
  type MetadataIndex,
  Opcode,
  type Schema,
  type SummaryOffset,
} from '@mcap/core';

export interface Topic {
  readonly name: string;
  readonly messageEncoding: string;
  readonly schema: Omit<Schema, 'id'>;
}

/** The footer's CRC leaves out itself and the closing magic. */
const UNCHECKED_TAIL_BYTES = 4;

export class McapFile {
  readonly #records = new McapRecordBuilder();
  readonly #chunk = new McapChunkBuilder({ useMessageIndex: true });
  readonly #schemas = new Map<string, Schema>();
  readonly #channels = new Map<string, Channel & { messages: number }>();
  readonly #chunkIndexes: ChunkIndex[] = [];
  readonly #metadataIndex: MetadataIndex;
  #writtenBytes = 0;

  /** Nothing goes to `write` before the first `flush`. It must use the bytes up at once. */
  constructor(
    private readonly write: (bytes: Uint8Array) => void,
    library: string,
    name: string,
    metadata: Map<string, string>,
  ) {
    this.#records.writeMagic();
    this.#records.writeHeader({ profile: '', library });
    const offset = this.#position;
    this.#metadataIndex = { name, offset, length: this.#records.writeMetadata({ name, metadata }) };
  }

  get writtenBytes(): number {
    return this.#writtenBytes;
  }

  /** Of the messages that wait for `flush`. */
  get pendingBytes(): number {
    return this.#chunk.byteLength;
  }

  add(topic: Topic, timeNs: bigint, data: Uint8Array): void {
    const channel = this.#channels.get(topic.name) ?? this.#addChannel(topic);
    const sequence = channel.messages++ >>> 0;
    const channelId = channel.id;
    this.#chunk.addMessage({ channelId, sequence, logTime: timeNs, publishTime: timeNs, data });
  }

  flush(): void {
    if (this.#chunk.numMessages > 0) this.#endChunk();
    this.#send();
  }

  /** Adds the summary, which lets a viewer seek. A file without it still reads from the start. */
  finish(): void {
    this.flush();
    const records = this.#records;
    records.writeDataEnd({ dataSectionCrc: 0 });
    this.#send();
    const summaryStart = this.#position;
    const offsets: SummaryOffset[] = [];
    const group = <T>(groupOpcode: number, items: Iterable<T>, add: (item: T) => unknown): void => {
      const groupStart = this.#position;
      for (const item of items) add(item);
      const groupLength = this.#position - groupStart;
      if (groupLength > 0n) offsets.push({ groupOpcode, groupStart, groupLength });
    };
    group(Opcode.SCHEMA, this.#schemas.values(), (schema) => records.writeSchema(schema));
    group(Opcode.CHANNEL, this.#channels.values(), (channel) => records.writeChannel(channel));
    group(Opcode.STATISTICS, [this], () => this.#writeStatistics());
    group(Opcode.METADATA_INDEX, [this.#metadataIndex], (each) => records.writeMetadataIndex(each));
    group(Opcode.CHUNK_INDEX, this.#chunkIndexes, (index) => records.writeChunkIndex(index));
    const summaryOffsetStart = this.#position;
    offsets.forEach((offset) => records.writeSummaryOffset(offset));
    const footer = new McapRecordBuilder();
    footer.writeFooter({ summaryStart, summaryOffsetStart, summaryCrc: 0 });
    const summaryCrc = crc32(
      footer.buffer.subarray(0, -UNCHECKED_TAIL_BYTES),
      crc32(records.buffer),
    );
    records.writeFooter({ summaryStart, summaryOffsetStart, summaryCrc });
    records.writeMagic();
    this.#send();
  }

  get #position(): bigint {
    return BigInt(this.#writtenBytes + this.#records.length);
  }

  #send(): void {
    this.write(this.#records.buffer);
    this.#writtenBytes += this.#records.length;
    this.#records.reset();
  }

  /** Outside the chunks, so that a damaged chunk costs only its own messages. */
  #addChannel(topic: Topic): Channel & { messages: number } {
    let schema = this.#schemas.get(topic.schema.name);
    if (!schema) {
      schema = { ...topic.schema, id: this.#schemas.size + 1 };
      this.#schemas.set(schema.name, schema);
      this.#records.writeSchema(schema);
    }
    const channel = {
      id: this.#channels.size + 1,
      schemaId: schema.id,
      topic: topic.name,
      messageEncoding: topic.messageEncoding,
      metadata: new Map<string, string>(),
      messages: 0,
    };
    this.#channels.set(topic.name, channel);
    this.#records.writeChannel(channel);
    return channel;
  }

  #endChunk(): void {
    const { buffer, messageStartTime, messageEndTime } = this.#chunk;
    const size = BigInt(buffer.length);
    const common = { messageStartTime, messageEndTime, uncompressedSize: size, compression: '' };
    const chunkStartOffset = this.#position;
    const chunk = { ...common, uncompressedCrc: crc32(buffer), records: buffer };
    const chunkLength = this.#records.writeChunk(chunk);
    const messageIndexOffsets = new Map<number, bigint>();
    for (const index of this.#chunk.indices) {
      messageIndexOffsets.set(index.channelId, this.#position);
      this.#records.writeMessageIndex(index);
    }
    this.#chunkIndexes.push({
      ...common,
      chunkStartOffset,
      chunkLength,
      messageIndexOffsets,
      messageIndexLength: this.#position - chunkStartOffset - chunkLength,
      compressedSize: size,
    });
    this.#chunk.reset();
  }

  #writeStatistics(): void {
    const counts = [...this.#channels.values()].map((c) => [c.id, BigInt(c.messages)] as const);
    const times = this.#chunkIndexes.flatMap((each) => [
      each.messageStartTime,
      each.messageEndTime,
    ]);
    this.#records.writeStatistics({
      messageCount: counts.reduce((sum, [, count]) => sum + count, 0n),
      schemaCount: this.#schemas.size,
      channelCount: this.#channels.size,
      attachmentCount: 0,
      metadataCount: 1,
      chunkCount: this.#chunkIndexes.length,
      messageStartTime: times.reduce((a, b) => (b < a ? b : a), times[0] ?? 0n),
      messageEndTime: times.reduce((a, b) => (b > a ? b : a), 0n),
      channelMessageCounts: new Map(counts),
    });
  }
}
