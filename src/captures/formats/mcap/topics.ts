/** What a recording holds: a topic named KIND/SECTOR for each kind of message, with its schema. */
import { dirname, join } from 'node:path';
import { createRequire } from 'node:module';
import protobuf from 'protobufjs';
import descriptor from 'protobufjs/ext/descriptor.js';
import { z } from 'zod';
import { packageVersion } from '../../../text/version.js';
import { RECORDING_METADATA, RECORDING_VERSION, JSON_MESSAGES, type TopicKind } from './format.js';
import { McapFile, type Topic } from './mcap-file.js';

const PROTO_MESSAGES = {
  uplink: ['burst.proto', 'BurstBatch'],
  weights: ['weight.proto', 'WeightBatch'],
};

/** MCAP's `protobuf` encoding: a FileDescriptorSet that holds the message. */
function protobufSchema([file, message]: string[]): Topic['schema'] {
  const root = dirname(createRequire(import.meta.url).resolve('beamd/package.json'));
  const path = join(root, 'proto/beamd/v1', file);
  const types = new protobuf.Root().loadSync(path, { keepCase: true });
  types.resolveAll();
  const data = descriptor.FileDescriptorSet.encode(types.toDescriptor('proto3')).finish();
  return { name: `beamd.v1.${message}`, encoding: 'protobuf', data };
}

function encodingOf(kind: TopicKind): Omit<Topic, 'name'> {
  if (kind === 'uplink' || kind === 'weights') {
    return { messageEncoding: 'protobuf', schema: protobufSchema(PROTO_MESSAGES[kind]) };
  }
  const data = Buffer.from(JSON.stringify(z.toJSONSchema(JSON_MESSAGES[kind])));
  return {
    messageEncoding: 'json',
    schema: { name: `beamd.${kind}`, encoding: 'jsonschema', data },
  };
}

const topics = new Map<string, Topic>();

export function topicOf(kind: TopicKind, sector: string): Topic {
  const name = `${kind}/${sector}`;
  if (!topics.has(name)) topics.set(name, { name, ...encodingOf(kind) });
  return topics.get(name)!;
}

export const jsonBytes = (value: unknown): Uint8Array => Buffer.from(JSON.stringify(value));

/** A chunk is closed at about this size, if the clock has not closed it before. */
export const CHUNK_BYTES = 1 << 20;

/** A file that says which release wrote it, in which version of the format. */
export function startRecordingFile(
  write: (bytes: Uint8Array) => void,
  metadata: Record<string, string>,
): McapFile {
  const entries = Object.entries({ version: String(RECORDING_VERSION), ...metadata });
  return new McapFile(write, `beamd ${packageVersion()}`, RECORDING_METADATA, new Map(entries));
}
