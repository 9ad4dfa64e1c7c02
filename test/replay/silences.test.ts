import { expect, test } from 'vitest';
import { withSilences } from '../../src/replay/silences.js';

const blanksIn = (times: number[]) =>
  withSilences(
    times.map((seconds) => ({ seconds, value: 1 })),
    { value: NaN },
  ).flatMap(({ seconds, value }) => (value === 1 ? [] : [seconds]));

test('a series is broken where it falls silent, however far it was thinned', () => {
  expect(blanksIn([0, 0.25, 0.5, 1.5, 1.75, 9, 9.25])).toEqual([2, 8.75]);
  expect(blanksIn([0, 60, 120, 240, 300, 3000, 3060])).toEqual([360, 2940]);
  expect([[], [4], [4, 400]].flatMap(blanksIn)).toEqual([]);
});
