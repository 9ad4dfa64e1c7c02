import { describe, expect, it } from 'vitest';
import { carriedErlangs, erlangB } from '../../src/capacity/erlang.js';
import * as grid from '../../src/capacity/grid.js';
import { REFERENCE_PLAN, ssfrLoading } from '../../src/capacity/plan.js';
import { capacityGain, impossibleReuse } from '../../src/capacity/reuse.js';

describe('the grid', () => {
  const fromHome = (site: grid.Site) => grid.sightLine(grid.positionOf(site), { x: 0, y: 0 });

  it.each([1, 3, 4, 7, 9, 12, 13, 16, 19, 21])('has six sites at √(3K) for K=%d', (k) => {
    const tier = grid.coChannelTier(k);
    expect(new Set(tier.map(String)).size).toBe(6);
    for (const site of tier) expect(fromHome(site).distance).toBeCloseTo(Math.sqrt(3 * k), 12);
  });

  // Table 3.1 of the thesis. A grid turned by 30° would give 4, 3 and 4.
  it.each([
    [1, 3],
    [3, 4],
    [4, 3],
    [7, 3],
  ])('with K=%d and S=3 turns %d sectors towards the home cell', (k, count) => {
    const facing = grid
      .coChannelTier(k)
      .filter((site) => Math.abs(fromHome(site).bearingDeg) < 90.1);
    expect(facing.length).toBe(count);
  });
});

describe('reuse', () => {
  it('has the gains and the SSFR constant of the thesis', () => {
    expect(capacityGain({ k: 1, s: 3, d: 3 })).toBe(9);
    expect(capacityGain({ k: 1.5, s: 1, d: 1 })).toBe(6);
    expect(ssfrLoading({ ...REFERENCE_PLAN, k: 1, s: 3, d: 3 })).toBeCloseTo(1.3161, 4);
  });

  it('exists only for hexagonal clusters and the two partly loaded plans', () => {
    const possible = (s: number) =>
      [1, 1.5, 2, 2.5, 3, 4, 5, 6, 7].filter((k) => !impossibleReuse({ k, s }));
    expect([1, 2, 3].map(possible)).toEqual([[1, 1.5, 2, 3, 4, 7], [], [1, 3, 4, 7]]);
  });
});

describe('Erlang B', () => {
  it('agrees with the formula written out, and with the printed tables', () => {
    expect(erlangB(2, 3)).toBeCloseTo(8 / 6 / (1 + 2 + 4 / 2 + 8 / 6), 12);
    expect(carriedErlangs(10, 0.02) / 0.98).toBeCloseTo(5.084, 3);
  });

  it('carries 354% on 96 channels against 32, as in appendix 3.A', () => {
    expect(carriedErlangs(96, 0.02) / carriedErlangs(32, 0.02)).toBeCloseTo(3.54, 2);
  });
});
