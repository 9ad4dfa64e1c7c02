import { expect, test } from 'vitest';
import { parseHertz } from '../../src/text/numbers.js';

test.each([
  ['1M', 1_000_000],
  ['500k', 500_000],
  ['1.001M', 1_001_000],
  ['902.4 MHz', 902_400_000],
  ['2.4ghz', 2_400_000_000],
  ['-200K', -200_000],
  ['2 MS/s', 2_000_000],
  ['.5msps', 500_000],
  ['1083333.33', 1_083_333.33],
  ['1e6', 1_000_000],
  ...['', 'M', '1MM', '1,5M', '1 000', '1T'].map((text): [string, number] => [text, NaN]),
])('%j is %d Hz', (text, hertz) => {
  expect(parseHertz(text)).toBe(hertz);
});
