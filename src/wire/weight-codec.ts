/** `beamd.v1.WeightBatch` to and from the batch that a beamformer gives. */
import protobuf from 'protobufjs/minimal.js';
import { beamd } from '../../generated/wire.js';
import type { WeightBatch } from './batches.js';
import {
  asRepeated,
  bytesOf,
  decodeAs,
  type Envelope,
  fromLong,
  type OutgoingEnvelope,
  toLong,
  WireError,
} from './envelope.js';

export interface WeightMessage extends Envelope {
  readonly batch: WeightBatch;
}

/** Kept, because a new writer copies its contents each time that it doubles. */
const writer = protobuf.Writer.create();

/** Gives a new buffer each time, as a socket needs. */
export function encodeWeights(batch: WeightBatch, envelope: OutgoingEnvelope = {}): Uint8Array {
  const message = {
    sector: envelope.sector,
    sequence: toLong(envelope.sequence),
    token: toLong(envelope.token),
    antennas: batch.antennas,
    channel: asRepeated(batch.channel),
    frameNumber: asRepeated(batch.frameNumber),
    timeslot: asRepeated(batch.timeslot),
    state: asRepeated(batch.state),
    azimuthDeg: asRepeated(batch.azimuthDeg),
    powerDb: asRepeated(batch.powerDb),
    confidenceDb: asRepeated(batch.confidenceDb),
    weights: bytesOf(batch.weights),
    levelDb: asRepeated(batch.levelDb),
    spreadDeg: asRepeated(batch.spreadDeg),
    detected: asRepeated<boolean>(batch.detected),
  };
  return beamd.v1.WeightBatch.encode(message, writer.reset()).finish();
}

/** The result shares no memory with `bytes`. Throws a `WireError`. */
export function decodeWeights(bytes: Uint8Array): WeightMessage {
  const parsed = decodeAs('WeightBatch', bytes, () => beamd.v1.WeightBatch.decode(bytes));
  const rows = parsed.channel.length;
  const full = <T>(name: string, column: T[]): T[] => {
    if (column.length === rows) return column;
    throw new WireError(`${name}: expected ${rows} entries, got ${column.length}`);
  };
  const weightBytes = 8 * rows * parsed.antennas;
  if (parsed.weights.length !== weightBytes) {
    throw new WireError(`weights: expected ${weightBytes} bytes, got ${parsed.weights.length}`);
  }
  return {
    sector: parsed.sector,
    sequence: fromLong(parsed.sequence),
    token: fromLong(parsed.token),
    batch: {
      antennas: parsed.antennas,
      channel: new Uint32Array(parsed.channel),
      frameNumber: new Uint32Array(full('frame_number', parsed.frameNumber)),
      timeslot: new Uint32Array(full('timeslot', parsed.timeslot)),
      state: new Uint32Array(full('state', parsed.state)),
      azimuthDeg: new Float32Array(full('azimuth_deg', parsed.azimuthDeg)),
      powerDb: new Float32Array(full('power_db', parsed.powerDb)),
      confidenceDb: new Float32Array(full('confidence_db', parsed.confidenceDb)),
      levelDb: new Float32Array(full('level_db', parsed.levelDb)),
      spreadDeg: new Float32Array(full('spread_deg', parsed.spreadDeg)),
      detected: new Uint32Array(full('detected', parsed.detected).map(Number)),
      // Copied, because decoded bytes lie at any offset.
      weights: new Float32Array(new Uint8Array(parsed.weights).buffer),
    },
  };
}
