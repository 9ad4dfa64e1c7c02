import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  readCouplingTable,
  readGainsTable,
  readManifoldTable,
} from '../../src/calibration/tables.js';
import { scratchFolder } from '../support/cli.js';

function saved(text: string | Buffer, folder = scratchFolder()) {
  const path = join(folder, 't.csv');
  writeFileSync(path, text);
  return path;
}

test('gains come as dB and degrees, in any order', () => {
  const [first, second] = readGainsTable(saved('element,gain_db,phase_deg\n1,20,90\n0,0,0\n'));
  expect(first).toEqual([1, 0]);
  expect(second).toEqual([expect.closeTo(0, 9), 10]);
});

test('a coupling matrix is [row][column]', () => {
  const path = saved('row,column,re,im\n0,0,1,0\n0,1,0.3,0\n1,0,0,0.1\n1,1,1,0');
  expect(readCouplingTable(path).map((row) => row.join(' '))).toEqual(['1,0 0.3,0', '0,0.1 1,0']);
});

test('a manifold may be long or wide, and count up to 360°', () => {
  const long = 'azimuth_deg,element,re,im\n10,0,1,0\n10,1,0,-1\n350,0,1,0\n350,1,0,1';
  const wide = 'azimuth,re_0,im_0,re_1,im_1,frequency_hz\n-10,1,0,0,1,1.8e9\n10,1,0,0,-1,1.8e9';
  const table = readManifoldTable(saved(long));
  expect(table.azimuthsDeg).toEqual([-10, 10]);
  expect(table.responses.map((row) => row.join(' '))).toEqual(['1,0 0,1', '1,0 0,-1']);
  expect(readManifoldTable(saved(wide))).toEqual({ ...table, frequencyHz: 1.8e9 });
});

test('a turntable may measure both 0° and 360°, and give its frequency in MHz', () => {
  const rows = [0, 120, 240, 360].map((azimuth) => `${azimuth},1,0,1747.5`);
  const table = readManifoldTable(saved(['Azimuth,re0,im0,Frequency (MHz)', ...rows].join('\n')));
  expect(table).toMatchObject({ azimuthsDeg: [-120, 0, 120], frequencyHz: 1747.5e6 });
});

test.each([
  [readGainsTable, 'element,re,im\n1,1,0\n2,1,0', 'elements count from 0'],
  [readGainsTable, 'element,re,im\n0,1,0\n0,1,0', 't.csv:3: element: expected each element once'],
  [readGainsTable, 'element,re,im\n0.5,1,0', 'expected an element from 0 to 31, got "0.5"'],
  [
    readGainsTable,
    'element,gain,phase\n0,1,0',
    'expected columns gain_db and phase_deg, or re and im',
  ],
  [readGainsTable, 'element,gain,phase_deg\n0,1,0', 'expected a column gain_db'],
  [readCouplingTable, 'row,column,re,im\n1,0,1,0', 'expected element 0 in matrix row 0'],
  [readManifoldTable, 'azimuth,element,re,im\n0,0,1,0', 'expected 2 to 721 azimuths, got 1'],
  [readManifoldTable, 'azimuth,element,re,im\n0,0,1,0\n0,1,1,0\n5,0,1,0', 'got 1 at 5°'],
  [readManifoldTable, 'azimuth,re0,im0,gain1_db\n0,1,0,0\n5,1,0,0', 'a column phase1_deg'],
  [readManifoldTable, 'azimuth,re1,im1\n0,1,0\n5,1,0', 'gain0_db and phase0_deg'],
  [readManifoldTable, 'azimuth,re0,im0,frequency_hz\n0,1,0,9e8\n5,1,0,1e9', 'one frequency'],
])('refuses table %#', (read, text, message) => {
  expect(() => read(saved(text))).toThrow(message);
});

test('gains survive, and junk gives an error that names the file', () => {
  const folder = scratchFolder();
  const part = fc.double({ min: -9, max: 9, noNaN: true }).map((x) => x + 0);
  const survives = fc.property(fc.array(fc.tuple(part, part), { minLength: 1 }), (gains) => {
    const rows = gains.map((gain, k) => [k, ...gain].join());
    expect(readGainsTable(saved(['element,re,im', ...rows].join('\n'), folder))).toEqual(gains);
  });
  fc.assert(survives, { seed: 1 });
  const cell = fc.constantFrom('0', '0', '1', '1', '2', '-1', '', 'x', '1e9');
  const rows = fc.array(fc.array(cell, { minLength: 5, maxLength: 6 }));
  const read = fc.constantFrom(readGainsTable, readCouplingTable, readManifoldTable);
  const named = fc.property(rows, read, (cells, reader) => {
    const path = saved(['azimuth,element,row,column,re,im', ...cells].join('\n'), folder);
    try {
      return !JSON.stringify(reader(path)).includes('null');
    } catch (error) {
      return (error as Error).message.startsWith(path);
    }
  });
  fc.assert(named, { seed: 2, numRuns: 300 });
});

test('a matrix and a manifold survive any order of rows and any way of saving', () => {
  const folder = scratchFolder();
  const part = fc.integer({ min: -9999, max: 9999 }).map((n) => n / 1000);
  const matrix = fc.integer({ min: 2, max: 6 }).chain((size) => {
    const exactly = { minLength: size, maxLength: size };
    return fc.array(fc.array(fc.tuple(part, part), exactly), exactly);
  });
  const style = fc.record({
    delimiter: fc.constantFrom(',', ';', '\t'),
    newline: fc.constantFrom('\n', '\r\n', '\r'),
    encoding: fc.constantFrom<BufferEncoding>('utf8', 'utf16le'),
    top: fc.constantFrom('', '\ufeff', 'Chamber run 3\n'),
    keys: fc.infiniteStream(fc.nat()),
  });
  const property = fc.property(
    matrix,
    style,
    (values, { delimiter, newline, encoding, top, keys }) => {
      const file = (header: string[], rows: number[][]) => {
        const shuffled = rows
          .map((row) => ({ row, key: keys.next().value as number }))
          .sort((a, b) => a.key - b.key)
          .map(({ row }) => row.join(delimiter).replaceAll('.', delimiter === ';' ? ',' : '.'));
        const text = top + [header.join(delimiter), ...shuffled].join(newline);
        return saved(Buffer.from(text, encoding), folder);
      };
      const long = values.flatMap((row, r) => row.map((value, k) => [r, k, ...value]));
      const wide = values.map((row, r) => [r, ...row.flat()]);
      const wideHeader = values.flatMap((_, k) => [`re_${k}`, `im_${k}`]);
      const manifold = { azimuthsDeg: [...values.keys()], responses: values };
      expect(readCouplingTable(file(['row', 'column', 're', 'im'], long))).toEqual(values);
      expect(readManifoldTable(file(['azimuth', 'element', 're', 'im'], long))).toEqual(manifold);
      expect(readManifoldTable(file(['azimuth', ...wideHeader], wide))).toEqual(manifold);
    },
  );
  fc.assert(property, { seed: 3 });
});
