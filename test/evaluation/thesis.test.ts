import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { failureModel } from '../../src/evaluation/failure-model.js';
import { PUBLISHED_TABLES } from '../../src/evaluation/published-gain.js';
import { ANY_CI, scoreOf, tallyExperiments } from '../../src/evaluation/scores.js';
import { PRESETS } from '../../src/simulation/scenario-file.js';
import { resolveScenario, type ScenarioOptions } from '../../src/simulation/scenario.js';

/** The daemon's defaults in example 6.2: TU at 2 km, in DTX, among nine cells. */
async function defaultsScore(interference: ScenarioOptions['interference'], runs: number) {
  const scenario = resolveScenario({ ...PRESETS.thesis, interference });
  const contenders = [{ label: 'mdp', options: {} }];
  const [tallies] = await tallyExperiments([{ scenario, contenders }], { runs, bursts: 21 });
  return scoreOf(tallies, 0, ANY_CI);
}

describe('MDP with the daemon’s defaults', () => {
  it.each([
    ['fhs', -8],
    ['fhu', -8],
    ['ffs', 3],
    ['ffu', -2],
  ] as const)('loses under 0.9 dB in %s from a C/I of %i dB', async (name, thresholdDb) => {
    const score = await defaultsScore({ case: name, ciDb: [thresholdDb, thresholdDb + 6] }, 40);
    expect(score.lossDb).toBeLessThan(0.9);
    expect(Math.abs(score.gainDb - 7.9)).toBeLessThan(0.4);
  });
});

describe('the published figures', () => {
  it('are those of tables 6.1 to 6.6', () => {
    const text = readFileSync('fixtures/thesis/mdp-published-gain.csv', 'utf8');
    const rows = text
      .trim()
      .split('\n')
      .slice(1)
      .map((line) => line.toLowerCase().split(','));
    for (const table of PUBLISHED_TABLES) {
      const key = [table.model, table.distanceM, table.case].join();
      const own = rows.filter((row) => row.slice(0, 3).join() === key);
      expect([table.gainDb, table.lossDb]).toEqual([5, 6].map((i) => own.map((row) => +row[i])));
    }
    expect(PUBLISHED_TABLES.flatMap((table) => table.gainDb)).toHaveLength(rows.length);
  });
});

describe('example 6.1', () => {
  it('has the published thresholds, and the logarithm’s 8 dB under hopping only', () => {
    const rows = failureModel(10_000, 1).rows as Record<string, number>[];
    const [fhu, fhs, ffu, ...ffs] = rows;
    expect(Math.abs(fhu.threshold_db + 13)).toBeLessThan(1);
    expect(Math.abs(ffu.threshold_db + 4)).toBeLessThan(1);
    // The thesis has −8 dB, and 0, 1 and 3 dB for sequences that it names in two ways.
    expect(Math.abs(fhs.threshold_db + 8)).toBeLessThan(2.5);
    const sorted = ffs.map((row) => row.threshold_db).sort((a, b) => a - b);
    [0, 1, 3].forEach((db, i) => expect(Math.abs(sorted[i] - db)).toBeLessThan(1.2));
    for (const row of [fhu, fhs]) expect(Math.abs(row.limit_advantage_db - 8.3)).toBeLessThan(0.5);
    for (const row of [ffu, ...ffs]) expect(row.limit_advantage_db).toBeLessThan(1.5);
  });
});
