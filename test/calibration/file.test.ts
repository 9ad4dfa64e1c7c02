import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Beamformer } from '../../src/beamformer/beamformer.js';
import {
  formatCalibration,
  parseCalibration,
  readCalibrationFile,
} from '../../src/calibration/file.js';
import { Random } from '../../src/simulation/random.js';
import { ROOT, scratchFolder } from '../support/cli.js';
import { planeWave, receive } from '../support/planted-array.js';

const FIXTURE = join(ROOT, 'fixtures/calibration-v1.json');
const text = readFileSync(FIXTURE, 'utf8');

function readEdited(from: string, to: string) {
  const path = join(scratchFolder(), 'c.json');
  writeFileSync(path, text.replace(from, to));
  return readCalibrationFile(path);
}

test('opens version 1', () => {
  const { version, ...expected } = JSON.parse(text);
  expect(version).toBe(1);
  expect(readCalibrationFile(FIXTURE)).toStrictEqual(expected);
});

test('opens version 2, and writes the lowest version that holds a calibration', () => {
  const path = join(ROOT, 'fixtures/calibration-v2.json');
  const { version, ...expected } = JSON.parse(readFileSync(path, 'utf8'));
  expect(readCalibrationFile(path)).toStrictEqual(expected);
  expect([version, JSON.parse(formatCalibration(expected)).version]).toEqual([2, 2]);
  expect(JSON.parse(formatCalibration(readCalibrationFile(FIXTURE))).version).toBe(1);
});

test("a program's calibration is checked again after it has changed", () => {
  const calibration = { antennas: 1, receive: { branchGains: [[1, 0] as [number, number]] } };
  const beamformer = new Beamformer({ antennas: 1, calibration });
  calibration.receive.branchGains[0][0] = NaN;
  expect(() => beamformer.reconfigure({ antennas: 1, calibration })).toThrow('branchGains[0][0]');
});

test('takes a byte-order mark and a comment', () => {
  expect(readEdited('{', '\ufeff# after the storm\r\n{')).toEqual(readCalibrationFile(FIXTURE));
});

test('takes a time as Python or date writes it', () => {
  const { measuredAt } = readEdited('15T09:30:00.000Z', '15 10:30:00+0100');
  expect(Date.parse(measuredAt!)).toBe(Date.UTC(2026, 0, 15, 9, 30));
});

test.each([
  ['.000Z', '', 'c.json:4: measuredAt: expected a time such as'],
  ['"version": 1', '"version": 3', 'c.json:2: version: expected one of 1, 2, got 3'],
  ['[0, -0.9]', '[0, 0]', 'c.json:6: receive.branchGains[1]: expected a gain, got zero'],
  ['[0, -0.9]', '[0]', 'c.json:6: receive.branchGains[1]: expected a list of 2, got a list of 1'],
  ['[0, -0.9]', '[0, .nan]', 'receive.branchGains[1][1]: expected a number'],
  [', [0, -0.002]', '', 'c.json:7: receive.dcOffsets: expected 2 entries, one an element, got 1'],
  ['dcOffsets', 'dc_offsets', 'did you mean dcOffsets?'],
  ['[-30, 30]', '[30, -30]', 'expected rising azimuths, got -30 after 30'],
  ['[-30, 30]', '[-30, 0, 30]', 'expected 3 rows, one an azimuth, got 2'],
  ['[[1, 0], [0, 1]]', '[[0, 0], [0, 0]]', 'expected a response, got only zeros'],
  ['"manifold"', '"coupling": [], "manifold"', 'a coupling matrix or a manifold, got both'],
])('refuses %s as %s', (from, to, message) => {
  expect(() => readEdited(from, to)).toThrow(message);
});

test('a calibration survives its file', () => {
  const gain = fc.tuple(
    fc.double({ min: 0.01, max: 9, noNaN: true }),
    fc.integer({ min: -9, max: 9 }),
  );
  const property = fc.property(fc.array(gain, { minLength: 1, maxLength: 32 }), (gains) => {
    const calibration = {
      antennas: gains.length,
      receive: { branchGains: gains, dcOffsets: gains.map(([re]) => [re * 1e-9, 0] as const) },
      transmit: { coupling: gains.map(() => gains) },
    };
    expect(parseCalibration(JSON.parse(formatCalibration(calibration)))).toEqual(calibration);
  });
  fc.assert(property, { seed: 1 });
});

test('junk in any place gives an error that names it', () => {
  const keys = [...text.matchAll(/"(\w+)":/g)].map((match) => match[1]);
  const property = fc.property(fc.constantFrom(...keys), fc.jsonValue(), (key, junk) => {
    try {
      return (
        parseCalibration(JSON.parse(text, (name, value) => (name === key ? junk : value)))
          .antennas === 2
      );
    } catch (error) {
      return /^calibration: \w+/.test((error as Error).message);
    }
  });
  fc.assert(property, { seed: 2, numRuns: 300 });
});

test('a damaged file is refused by name, or gives weights of unit norm', () => {
  const path = join(scratchFolder(), 'c.json');
  const batch = receive(new Random(1), { response: planeWave(20, 2), bursts: 2 });
  const numbers = [...text.matchAll(/(?<=[[ ])-?[\d.]+/g)].map((m) => [m.index, m[0].length]);
  const extreme = fc.constantFrom('0', '-1', '1e6', '-1e6', '1e-6', '1e-300', '1e300', '180');
  const edit = fc.oneof(
    fc.tuple(fc.constantFrom(...numbers), extreme),
    fc.tuple(
      fc.tuple(fc.nat(text.length), fc.nat(20)),
      fc.string({ unit: 'binary', maxLength: 3 }),
    ),
  );
  let accepted = 0;
  const property = fc.property(edit, ([[at, length], insert]) => {
    writeFileSync(path, text.slice(0, at) + insert + text.slice(at + length));
    let calibration;
    try {
      calibration = readCalibrationFile(path);
    } catch (error) {
      expect((error as Error).message.slice(0, path.length)).toBe(path);
      return;
    }
    accepted++;
    const options = { antennas: 2, calibration, transmitRangeDb: 250 };
    const { weights } = new Beamformer(options).process(batch);
    expect(Math.hypot(...weights.subarray(-4))).toBeCloseTo(1, 4);
  });
  fc.assert(property, { seed: 3, numRuns: 300 });
  expect(accepted).toBeGreaterThan(50);
});
