import fc from 'fast-check';
import { expect, test } from 'vitest';
import { columnOf, findColumn, numberAt, parseCsv } from '../../src/text/csv.js';

const COLUMNS = [['azimuth_deg', 'azimuth'], 'gain_db'];

function numbers(text: string) {
  const table = parseCsv(text, 't.csv', COLUMNS);
  return table.rows.map((row) =>
    COLUMNS.map((name) => numberAt(table, row, columnOf(table, name))),
  );
}

test.each([
  ['plain', 'azimuth_deg,gain_db\n-10,1.5\n20,-0.25\n'],
  ['semicolons and decimal commas', 'azimuth_deg;gain_db\n-10;1,5\n20;-0,25'],
  ['quoted decimal commas', '"azimuth_deg","gain_db"\n"-10","1,5"\n"20","-0,25"'],
  ['tabs', 'azimuth_deg\tgain_db\n-10\t1.5\n20\t-0.25'],
  ['a title', 'sep=,\nChamber run, "B\n\nazimuth_deg,gain_db\n-10,1.5\n20,-0.25'],
  ['units in brackets', ' Azimuth (deg) , GAIN [dB]\n −10 , 1.5\n+20,-2.5E-1'],
  ['another name and order', 'gain_db,note,azimuth\n1.5,"a, b",-10\n-0.25,,20'],
  ['empty rows and comments', 'azimuth_deg,gain_db,\n\n-10,1.5,\n,,\n# x\n20,-0.25,\n'],
  ['two files joined', 'azimuth_deg,gain_db\n-10,1.5\nazimuth_deg,gain_db\n20,-0.25'],
])('reads a table with %s', (_, text) => {
  expect(numbers(text)).toEqual([
    [-10, 1.5],
    [20, -0.25],
  ]);
});

test.each([
  ['', 't.csv: expected a header row with azimuth_deg, gain_db, got no text'],
  ['x\nazimuth,gian\n1,2', 'expected a header row with gain_db, got "azimuth,gian" on line 2'],
  ['title\nazimuth,gain_db\n\n1,n/a', 't.csv:4: gain_db: expected a number, got "n/a"'],
  ['azimuth,gain_db\n1', 't.csv:2: gain_db: expected a number, got an empty cell'],
  ['azimuth,gain_db\n1,2,5', 't.csv:2: expected 2 cells as in the header, got 3'],
  ['azimuth,gain_db\n1,"1,234"', 'no thousands mark, got "1,234"'],
  ['azimuth;gain_db\n1.234;5,6', 'no thousands mark, got "5,6"'],
  ['azimuth,gain_db,Gain dB\n1,2,3', 'expected one column "gain_db", got 2'],
  ['azimuth,gain_db\n1,"2\n3,4', 'never closes'],
  ['azimuth,gain_db\n#DIV/0!,1', 't.csv:2: azimuth: expected a number, got "#DIV/0!"'],
  ['azimuth,gain_db\n#N/A,1', 'got "#N/A"'],
  ['azimuth,gain_db\n1,1e999', 'expected a finite number'],
])('refuses %j', (text, message) => {
  expect(() => numbers(text)).toThrow(message);
});

test('a column may be optional, and a number bounded', () => {
  const table = parseCsv('azimuth,gain_db\n200,0', 't.csv', COLUMNS);
  expect(findColumn(table, 'phase_deg')).toBeUndefined();
  expect(() => numberAt(table, table.rows[0], 0, -180, 180)).toThrow('-180 to 180, got "200"');
});

test('numbers survive any delimiter', () => {
  const value = fc.double({ noNaN: true, noDefaultInfinity: true }).map((x) => x + 0);
  const rows = fc.array(fc.tuple(value, value));
  const property = fc.property(rows, fc.constantFrom(',', ';', '\t', '|'), (values, delimiter) => {
    const text = [['azimuth', 'gain_db'], ...values].map((row) => row.join(delimiter)).join('\n');
    expect(numbers(delimiter === ';' ? text.replaceAll('.', ',') : text)).toEqual(values);
  });
  fc.assert(property, { seed: 3 });
});

test('junk gives numbers or an error that names the file', () => {
  const junk = fc.string({ unit: fc.constantFrom(...'01,;."\n\t e-#x') });
  const property = fc.property(fc.constantFrom('', 'azimuth,gain_db\n'), junk, (head, text) => {
    try {
      return numbers(head + text)
        .flat()
        .every(Number.isFinite);
    } catch (error) {
      return /^t\.csv(:\d+)?: /.test((error as Error).message);
    }
  });
  fc.assert(property, { seed: 4, numRuns: 500 });
});
