import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { hopIndex, sequenceOf } from '../../src/trx/hopping.js';
import { encodeUplink, MalformedDatagram, parseDownlink } from '../../src/trx/trxd.js';
import { need, needPython } from '../support/needs.js';
import { TestCell } from './cell.js';
import { downlinkDatagrams, HYPERFRAME, readUplink } from './peers.js';

const version = fc.integer({ min: 0, max: 2 });
const frameNumber = fc.integer({ min: 0, max: HYPERFRAME - 1 });
const timeslot = fc.integer({ min: 0, max: 7 });
const bits = fc
  .constantFrom(148, 444)
  .chain((length) =>
    fc.array(fc.integer({ min: 0, max: 1 }), { minLength: length, maxLength: length }),
  );
const bursts = fc.array(
  fc.record({ carrier: fc.constant(1), timeslot, attenuationDb: fc.nat(255), bits }),
  { minLength: 1, maxLength: 8 },
);

test('any downlink frame is read as it was written', () => {
  fc.assert(
    fc.property(version, frameNumber, bursts, (v, frame, sent) => {
      const read = downlinkDatagrams(v, frame, sent).flatMap(parseDownlink);
      expect(read.map((burst) => ({ ...burst, carrier: 1, bits: [...burst.bits] }))).toEqual(
        sent.map((burst) => ({ ...burst, frameNumber: frame })),
      );
    }),
    { numRuns: 50 },
  );
});

test('a damaged datagram is refused, or gives only bursts that can be sent', () => {
  const damage = fc.array(fc.tuple(fc.nat(170), fc.nat(255)), { maxLength: 3 });
  const damaged = fc
    .tuple(version, frameNumber, bursts, damage, fc.option(fc.nat(400), { nil: undefined }))
    .map(([v, frame, sent, changes, length]) => {
      const [bytes] = downlinkDatagrams(v, frame, sent);
      for (const [at, value] of changes) bytes[at] = value;
      return bytes.subarray(0, length);
    });
  fc.assert(
    fc.property(fc.oneof(damaged, fc.uint8Array()), (bytes) => {
      let read;
      try {
        read = parseDownlink(Buffer.from(bytes));
      } catch (error) {
        expect(error).toBeInstanceOf(MalformedDatagram);
        return;
      }
      for (const burst of read) {
        expect([148, 444]).toContain(burst.bits.length);
        expect(Math.max(...burst.bits)).toBeLessThan(2);
        expect(burst.frameNumber).toBeLessThan(HYPERFRAME);
      }
    }),
    { numRuns: 400 },
  );
});

test('any measures fit an uplink datagram', () => {
  const measured = fc.record({
    timeslot,
    tsc: fc.nat(31),
    levelDbm: fc.double(),
    toaSymbols: fc.double(),
    ciDb: fc.double(),
    softBits: fc.option(fc.uint8Array({ minLength: 148, maxLength: 148 }), { nil: undefined }),
  });
  fc.assert(
    fc.property(version, frameNumber, fc.array(measured, { maxLength: 8 }), (v, frame, slots) => {
      const told = slots.filter(({ softBits }) => v > 0 || softBits);
      expect(encodeUplink(v, 3, frame, slots).flatMap(readUplink)).toMatchObject(
        told.map((slot) => ({
          frameNumber: frame,
          timeslot: slot.timeslot,
          soft: [...(slot.softBits ?? [])],
        })),
      );
    }),
  );
});

test('any command is answered under its own name, or counted as malformed', () => {
  const names = ['POWERON', 'RFMUTE', 'SETFORMAT', 'RXTUNE', 'TXTUNE', 'SETTSC', 'SETBSIC'];
  names.push('SETPOWER', 'SETMAXDLY', 'SETSLOT', 'HANDOVER', 'NOHANDOVER');
  const word = fc.oneof(fc.integer({ min: -2, max: 15 }).map(String), fc.string({ maxLength: 8 }));
  const command = fc
    .tuple(fc.constantFrom(...names), fc.array(word, { maxLength: 4 }))
    .map(([name, words]) => [name, ...words].join(' '));
  const cell = new TestCell({ antennas: 1 }).powerOn();
  fc.assert(
    fc.property(fc.nat(1), fc.oneof(command, fc.string({ unit: 'binary' })), (carrier, text) => {
      const before = cell.trx.counters.malformed.control;
      const response = cell.command(carrier, text);
      if (response === undefined) expect(cell.trx.counters.malformed.control).toBe(before + 1);
      else expect(response).toMatch(new RegExp(`^${/^[A-Z_]+/.exec(text)![0]} -?\\d`));
      expect(cell.run(1).peak(1)).toBeLessThan(0.901);
    }),
    { numRuns: 400 },
  );
});

const OSMOCOM_HOPS = `
import ctypes, json, sys
gsm = ctypes.CDLL(sys.argv[1])
time = ctypes.create_string_buffer(16)
def hop(frame, hsn, maio, count):
    gsm.gsm_fn2gsmtime(time, frame)
    return gsm.gsm0502_hop_seq_gen(time, hsn, maio, ctypes.c_size_t(count), None) & 0xffff
print(json.dumps([hop(*case) for case in json.load(sys.stdin)]))`;

test("hopping follows libosmogsm's generator", (context) => {
  const python = needPython(context, 'ctypes');
  const find = 'import ctypes.util; print(ctypes.util.find_library("osmogsm") or "")';
  const library = execFileSync(python, ['-c', find], { encoding: 'utf8' }).trim();
  need(context, library !== '', 'libosmogsm');
  const cases = Array.from({ length: 30_000 }, (_, n) => {
    const count = 1 + (n % 11) + (n % 13 === 0 ? 53 : 0);
    return [(n * 90_523) % HYPERFRAME, n % 64, n % count, count] as const;
  });
  const input = JSON.stringify(cases);
  const theirs = execFileSync(python, ['-c', OSMOCOM_HOPS, library], { input, encoding: 'utf8' });
  expect(cases.map((each) => hopIndex(...each))).toEqual(JSON.parse(theirs));
});

test('a mobile allocation rises by ARFCN, and not by carrier', () => {
  const group = { timeslots: [3], hsn: 1, carriers: [0, 1, 2] };
  expect(sequenceOf([group], [40, 1020, 3], 1, 3)).toEqual({
    hsn: 1,
    maio: 1,
    carriers: [2, 0, 1],
  });
  expect(sequenceOf([group], [40, 1020, 3], 1, 4).carriers).toEqual([1]);
});
