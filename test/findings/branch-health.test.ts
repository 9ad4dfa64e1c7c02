import { expect, test } from 'vitest';
import { branchHealth, describeBranch } from '../../src/findings/branch-health.js';

const sums = (levelsDb: number[], clipped = levelsDb.map(() => 0), samples = 1000) => ({
  samples,
  energy: levelsDb.map((level) => samples * 10 ** (level / 10)),
  clipped,
});
const states = (levelsDb: number[]) => branchHealth(sums(levelsDb)).map(({ state }) => state);

test('names dead, weak and clipping elements with the evidence', () => {
  const totals = sums([-20, -Infinity, -20, -32, -20, -55, -20, -3], [0, 0, 0, 0, 0, 0, 1, 125]);
  const faults = branchHealth(totals).filter(({ state }) => state !== 'ok');
  expect(faults.map(describeBranch)).toEqual([
    'element 1 is dead: no signal at all',
    'element 3 is weak: 12.0 dB below the others',
    'element 5 is dead: 35.0 dB below the others',
    'element 7 is clipping: 12.5% of samples on a rail',
  ]);
});

test('±3 dB between chains, or one hot chain, makes no other weak', () => {
  expect(new Set(states([-17, -23, -17, -23, -17, -23, -17, -23]))).toEqual(new Set(['ok']));
  expect(new Set(states([-30, -30, -10, -30]))).toEqual(new Set(['ok']));
});

test('one of two radios switched off is seen', () => {
  expect(states([-20, -20, -20, -20, -60, -60, -60, -60]).join()).toBe(
    'ok,ok,ok,ok,dead,dead,dead,dead',
  );
});
