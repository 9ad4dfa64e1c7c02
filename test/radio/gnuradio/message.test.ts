import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseSinkMessage, radioTimeOf } from '../../../src/radio/gnuradio/message.js';
import { Cursor, MalformedMessage, readPmt } from '../../../src/radio/gnuradio/pmt.js';
import { bytesOf, pmt, rxTime, tagged } from './sink-messages.js';

type Written = { value: unknown; bytes: Buffer };
const leaf = <T>(values: fc.Arbitrary<T>, write: (value: T) => Buffer) =>
  values.map((value): Written => ({ value, bytes: write(value) }));

const { anyPmt } = fc.letrec<{ anyPmt: Written }>((tie) => ({
  anyPmt: fc.oneof(
    { maxDepth: 3 },
    leaf(fc.boolean(), pmt.boolean),
    leaf(fc.constant(null), () => pmt.nil),
    leaf(fc.string({ unit: 'grapheme' }), pmt.symbol),
    leaf(fc.integer(), pmt.int32),
    leaf(fc.double(), pmt.double),
    leaf(fc.bigInt(0n, 2n ** 64n - 1n), pmt.uint64),
    fc.array(tie('anyPmt'), { maxLength: 4 }).map((items) => ({
      value: items.map(({ value }) => value),
      bytes: pmt.tuple(items.map(({ bytes }) => bytes)),
    })),
  ),
}));

const anyMessage = fc
  .record({
    index: fc.maxSafeNat(),
    tags: fc.array(fc.record({ key: fc.string(), written: anyPmt }), { maxLength: 5 }),
    samples: fc.uint8Array(),
  })
  .map((parts) => {
    const { index, tags, samples } = parts;
    const written = tags.map(({ key, written }) => ({ index, key, value: written.bytes }));
    return { ...parts, bytes: tagged(index, samples, written) };
  });

function readsOrRefuses(read: () => unknown) {
  try {
    read();
  } catch (error) {
    expect(error).toBeInstanceOf(MalformedMessage);
  }
}

test.for([
  ['f32', 8, [1.5]],
  ['f32', 8, Array<number>(16).fill(0)],
  ['c32', 10, [0.1, -2, 3e9, 0]],
] as const)(
  'a vector of %s is passed over, as floats or as the doubles of 3.8',
  ([, kind, parts]) => {
    const samples = Float32Array.from({ length: 32 }, (_, i) => i);
    const head = Buffer.of(0x0a, kind, 0, 0, 0, parts.length / (kind === 10 ? 2 : 1), 1, 0);
    const floats = Float32Array.from(parts);
    for (const body of [
      bytesOf(floats.slice()).swap32(),
      bytesOf(Float64Array.from(floats)).swap64(),
    ]) {
      const vector = { index: 0, key: 'taps', value: Buffer.concat([head, body]) };
      for (const tags of [[vector], [vector, rxTime(1, 5)]]) {
        const message = parseSinkMessage(tagged(0, samples, tags));
        expect(message.tags.map(({ key }) => key)).toEqual(tags.map(({ key }) => key));
        expect(message.samples).toEqual(bytesOf(samples));
      }
    }
  },
);

test('any tags and samples come back as they were written', () => {
  const property = fc.property(anyMessage, ({ index, tags, samples, bytes }) => {
    expect(parseSinkMessage(bytes)).toEqual({
      index,
      tags: tags.map(({ key, written }) => ({ index, key, value: written.value })),
      samples: Buffer.from(samples),
    });
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('a damaged or cut message is read or refused, and nothing else', () => {
  const damage = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 4 });
  const property = fc.property(anyMessage, damage, fc.nat(40), ({ bytes }, changes, cut) => {
    const copy = Buffer.from(bytes);
    for (const [at, byte] of changes) copy[3 + (at % (copy.length - 3))] = byte;
    readsOrRefuses(() =>
      parseSinkMessage(copy.subarray(0, -cut || undefined)).tags.map(radioTimeOf),
    );
  });
  fc.assert(property, { seed: 2, numRuns: 3000 });
});

test('any bytes are a PMT or are refused', () => {
  const property = fc.property(fc.uint8Array({ max: 14, maxLength: 60, size: 'max' }), (bytes) =>
    readsOrRefuses(() => readPmt(new Cursor(Buffer.from(bytes)))),
  );
  fc.assert(property, { seed: 3, numRuns: 5000 });
});

test('no part of a PMT passes for a whole one', () => {
  const property = fc.property(anyPmt, fc.nat(), ({ bytes }, cut) => {
    const cursor = new Cursor(bytes.subarray(0, cut % bytes.length));
    expect(() => readPmt(cursor)).toThrow(MalformedMessage);
  });
  fc.assert(property, { seed: 4, numRuns: 500 });
});

test.for([
  ['0cffffffff', /expected 1 more bytes/],
  ['0a0bffffffff0100', /expected 68719476720 more bytes/],
  ['07'.repeat(5000), /nests deeper/],
  ['2a', /unknown type 42/],
] as const)('an absurd value is refused at once (%#)', ([hex, message]) => {
  const tag = { index: 0, key: 'k', value: Buffer.from(hex, 'hex') };
  expect(() => parseSinkMessage(tagged(0, Buffer.alloc(0), [tag]))).toThrow(message);
});

test('a date keeps its fraction to the sample', () => {
  const [tag] = parseSinkMessage(tagged(0, Buffer.alloc(0), [rxTime(0, 1e-9, 1.8e9)])).tags;
  expect(radioTimeOf(tag)).toEqual({ seconds: 1.8e9, fraction: 1e-9 });
  expect(radioTimeOf({ ...tag, value: ['soon'] })).toBeUndefined();
});
