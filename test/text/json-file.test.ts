import { expect, test } from 'vitest';
import { z } from 'zod';
import { parseJson } from '../../src/text/json-file.js';

const schema = z.strictObject({ rate_hz: z.number(), rows: z.array(z.array(z.int())) });
const text = '{\n"rows": [\n[1, 2],\n[3,\n4]\n],\n"rate_hz": 5\n}';
const parse = (from: string, to: string) => parseJson(text.replace(from, to), schema, 'a.json');

test('numbers may be quoted', () => {
  expect(parse('5', '"2M"').rate_hz).toBe(2e6);
  expect(parse('4', '"4"').rows[1]).toEqual([3, 4]);
});

test.each([
  ['2],', '2]', 'a.json:4: expected JSON: comma expected at "["'],
  ['5', '5,', 'a.json:8: expected JSON: property name expected at "}"'],
  ['5', 'five', 'a.json:7: expected JSON: invalid symbol at "five"'],
  ['\n}', '', 'a.json:7: expected JSON: close brace expected at the end'],
  ['4', '4.5', 'a.json:5: rows[1][1]: expected a whole number, got 4.5'],
  ['"rate_hz"', '"x": [\n1], "rate_hz"', 'a.json:7: x: unknown key'],
  ['4', '['.repeat(50_000), 'a.json: expected JSON'],
])('names the line of mistake %#', (from, to, message) => {
  expect(() => parse(from, to)).toThrow(message);
});
