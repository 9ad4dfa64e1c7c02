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
    gainDb: asRepeated(batch.gainDb),
    doubtful: asRepeated<boolean>(batch.doubtful),
    sectorWeights: batch.sectorWeights && bytesOf(batch.sectorWeights),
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
  // Release 0.1.0 did not send these columns, and its recordings lack them.
  const orZeros = (name: string, column: (number | boolean)[]): number[] =>
    column.length > 0 ? full(name, column).map(Number) : new Array<number>(rows).fill(0);
  const weightsOf = (name: string, given: Uint8Array, count: number): Float32Array => {
    const expected = 8 * count * parsed.antennas;
    // Copied, because decoded bytes lie at any offset.
    if (given.length === expected) return new Float32Array(new Uint8Array(given).buffer);
    throw new WireError(`${name}: expected ${expected} bytes, got ${given.length}`);
  };
  const weights = weightsOf('weights', parsed.weights, rows);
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
      gainDb: new Float32Array(orZeros('gain_db', parsed.gainDb)),
      doubtful: new Uint32Array(orZeros('doubtful', parsed.doubtful)),
      weights,
      ...(parsed.sectorWeights.length > 0 && {
        sectorWeights: weightsOf('sector_weights', parsed.sectorWeights, 1),
      }),
    },
  };
}
