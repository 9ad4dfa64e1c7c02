import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BatchError, type BurstBatch, type WeightBatch } from '../../src/wire/batches.js';
import { Beamformer } from '../../src/beamformer/beamformer.js';
import { type ControlEvent, parseControlEvent } from '../../src/beamformer/control-events.js';
import { batchOf, encodeBursts, parseBursts } from '../../src/wire/burst-codec.js';
import { fromLong, WireError } from '../../src/wire/envelope.js';
import { decodeWeights, encodeWeights } from '../../src/wire/weight-codec.js';
import { burstsOf } from '../daemon/mobiles.js';
import { ROOT } from '../support/cli.js';
import { needProgram } from '../support/needs.js';

const SEEDED = { seed: 5610, numRuns: 500 };

function decodeBursts(bytes: Uint8Array) {
  const parsed = parseBursts(bytes);
  const [sequence, token] = [parsed.sequence, parsed.token].map(fromLong);
  return { sector: parsed.sector, sequence, token, batch: batchOf(parsed) };
}

const uint32 = fc.nat(2 ** 32 - 1);
const uint64 = fc.bigInt(0n, 2n ** 64n - 1n);
const envelopes = fc.record({
  sector: fc.string({ unit: 'grapheme' }),
  sequence: uint64,
  token: uint64,
});

test('any BurstBatch survives a round trip', () => {
  const column = fc.array(uint32);
  const batches = fc.record<BurstBatch>({
    antennas: uint32,
    sampleFormat: fc.constantFrom('ci16', 'cf32'),
    samplesPerSymbol: fc.constantFrom(undefined, 1, 2, 4),
    samplesPerBurst: fc.option(fc.integer({ min: 1 }), { nil: undefined }),
    firstSymbol: fc.option(fc.integer({ min: -9, max: 9 }), { nil: undefined }),
    kind: fc.constantFrom('normal', 'access', 'calibration'),
    ...{ channel: column, frameNumber: column, timeslot: column },
    ...{ tsc: column, arfcn: column, downlinkArfcn: column },
    newCall: fc.array(fc.nat(1)),
    samples: fc.uint8Array().map((bytes) => Buffer.from(bytes)),
  });
  fc.assert(
    fc.property(batches, envelopes, (batch, envelope) => {
      expect(decodeBursts(encodeBursts(batch, envelope))).toEqual({ ...envelope, batch });
    }),
    SEEDED,
  );
});

test('any WeightBatch survives a round trip, bit for bit', () => {
  const batches = fc
    .tuple(fc.nat(150), fc.integer({ min: 1, max: 4 }))
    .chain(([rows, antennas]) => {
      const whole = (max?: number) => fc.uint32Array({ minLength: rows, maxLength: rows, max });
      const real = (length = rows) =>
        fc.float32Array({ minLength: length, maxLength: length, noNaN: true });
      return fc.record<WeightBatch>({
        antennas: fc.constant(antennas),
        ...{
          channel: whole(),
          frameNumber: whole(),
          timeslot: whole(),
          state: whole(4),
          detected: whole(1),
          doubtful: whole(1),
        },
        ...{
          azimuthDeg: real(),
          powerDb: real(),
          confidenceDb: real(),
          levelDb: real(),
          spreadDeg: real(),
          gainDb: real(),
        },
        weights: real(2 * rows * antennas),
      });
    });
  fc.assert(
    fc.property(batches, envelopes, (batch, envelope) => {
      expect(decodeWeights(encodeWeights(batch, envelope))).toEqual({ ...envelope, batch });
    }),
    { ...SEEDED, numRuns: 60 },
  );
});

test('the field numbers and types are those of the contract, as protoc reads them', (context) => {
  const raw = (input: Uint8Array) =>
    String(execFileSync(needProgram(context, 'protoc'), ['--decode_raw'], { input, cwd: ROOT }))
      .trim()
      .split('\n');
  const envelope = { sector: 'A', sequence: 2 ** 40, token: 255 };
  const columns = {
    channel: [1],
    frameNumber: [2],
    timeslot: [3],
    arfcn: [4],
    tsc: [5],
    downlinkArfcn: [6],
    newCall: [1],
  };
  const shape = { antennas: 8, samplesPerSymbol: 4, samplesPerBurst: 600, firstSymbol: -2 };
  const bursts = {
    ...shape,
    ...columns,
    sampleFormat: 'cf32',
    kind: 'access',
    samples: Uint8Array.of(7),
  } as const;
  expect(raw(encodeBursts(bursts, envelope)).join(' ')).toBe(
    '1: "A" 2: 1099511627776 3: 8 4: 2 5: 4 6: 600 7: 3 8: 1 9: "\\001" 10: "\\002" 11: "\\003" ' +
      '12: "\\004" 13: "\\005" 14: "\\007" 15: 0x00000000000000ff 16: "\\006" 17: "\\001"',
  );
  const [whole, real] = [
    (n: number) => Uint32Array.of(n),
    (n: number) => new Float32Array(Uint32Array.of(n).buffer),
  ];
  const weights = {
    ...{
      antennas: 1,
      channel: whole(1),
      frameNumber: whole(2),
      timeslot: whole(3),
      state: whole(4),
    },
    ...{ azimuthDeg: real(1), powerDb: real(2), confidenceDb: real(3), weights: real(4) },
    ...{ levelDb: real(5), spreadDeg: real(6), detected: whole(1) },
    ...{ gainDb: real(7), doubtful: whole(1) },
  };
  expect(raw(encodeWeights(weights, envelope)).join(' ').replaceAll('\\000\\000\\000', '+')).toBe(
    '1: "A" 2: 1099511627776 3: 1 4: 0x00000000000000ff 5: "\\001" 6: "\\002" 7: "\\003" 8: "\\004" ' +
      '9: "\\001+" 10: "\\002+" 11: "\\003+" 12: "\\004+" 13: "\\005+" 14: "\\006+" 15: "\\001" ' +
      '16: "\\007+" 17: "\\001"',
  );
});

test('unpacked columns and fields of a later release are read', () => {
  const later = Buffer.of(0x98, 0x06, 1);
  const unpackedChannel = Buffer.of(9 << 3, 5);
  const bytes = Buffer.concat([encodeBursts(burstsOf({ azimuthDeg: 0 })), later, unpackedChannel]);
  expect(decodeBursts(bytes).batch.channel).toEqual([1, 5]);
});

test('the longest batch is read, and longer columns are refused, packed or not', () => {
  const column = new Uint32Array(65_536).fill(2 ** 32 - 1);
  const longest = {
    ...burstsOf({ azimuthDeg: 0 }),
    ...{ channel: column, frameNumber: column, timeslot: column },
    ...{ tsc: column, arfcn: column, downlinkArfcn: column },
    samples: new Uint8Array(1 << 23),
  };
  expect(decodeBursts(encodeBursts(longest)).batch.downlinkArfcn).toHaveLength(65_536);
  const packed = encodeBursts({ ...longest, downlinkArfcn: new Uint32Array(3e6) });
  const unpacked = Buffer.alloc(3e6, Buffer.of(9 << 3, 1));
  for (const bytes of [packed, unpacked]) {
    expect(() => decodeBursts(bytes)).toThrow('expected columns for at most 65536 bursts');
  }
});

test('junk and damaged messages give a clean error, or finite weights', () => {
  const good = encodeBursts(burstsOf({ azimuthDeg: 5, antennas: 2, frames: 2 }), {
    sector: 'main',
  });
  const edits = fc.array(fc.tuple(fc.oneof(fc.nat(40), fc.nat(good.length - 1)), fc.nat(255)), {
    maxLength: 4,
  });
  const damaged = fc
    .tuple(edits, fc.oneof(fc.constant(good.length), fc.nat(good.length)))
    .map(([changes, length]) => {
      const bytes = new Uint8Array(good);
      for (const [at, value] of changes) bytes[at] = value;
      return bytes.subarray(0, length);
    });
  const beamformer = new Beamformer({ antennas: 2 });
  const outcomes = new Set<string>();
  fc.assert(
    fc.property(fc.oneof(damaged, fc.uint8Array()), (bytes) => {
      for (const read of [
        () => beamformer.process(decodeBursts(bytes).batch),
        () => decodeWeights(bytes).batch,
      ]) {
        let batch: WeightBatch;
        try {
          batch = read();
        } catch (error) {
          outcomes.add((error as Error).name);
          continue;
        }
        outcomes.add('answered');
        expect(batch.weights.every(Number.isFinite)).toBe(true);
      }
    }),
    { ...SEEDED, numRuns: 5000 },
  );
  expect(outcomes).toEqual(new Set(['answered', WireError.name, BatchError.name]));
});

test('control events survive JSON, and other values are refused', () => {
  const azimuthDeg = fc.integer({ min: -1800, max: 1800 }).map((tenths) => tenths / 10);
  const events = fc.oneof<fc.Arbitrary<ControlEvent>[]>(
    fc.record({
      type: fc.constant('activate'),
      channel: uint32,
      azimuthDeg: fc.option(azimuthDeg, { nil: undefined }),
    }),
    fc.record({ type: fc.constant('release'), channel: uint32 }),
    fc.record({ type: fc.constant('releaseIdle') }),
    fc.record({ type: fc.constant('pin'), channel: uint32, azimuthDeg: fc.option(azimuthDeg) }),
    fc.record({ type: fc.constant('reconfigure'), options: fc.record({ window: fc.nat() }) }),
  );
  fc.assert(
    fc.property(events, fc.jsonValue(), (event, junk) => {
      expect(parseControlEvent(JSON.parse(JSON.stringify(event)))).toEqual(event);
      expect(() => parseControlEvent(junk)).toThrow(/^control event/);
    }),
    SEEDED,
  );
});
