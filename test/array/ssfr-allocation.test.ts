import fc from 'fast-check';
import { expect, it } from 'vitest';
import { allocateSsfr } from '../../src/index.js';

it("gives the channels of the thesis's example 3.1", () => {
  const strongest = [20, -60, 50, 0, -30, 40, -10, -50, 30, 10, -40, -20];
  const calls = [
    ...Array.from({ length: 36 }, (_, i) => ({ azimuthDeg: 3 * i - 55, levelDb: -20 - i })),
    ...strongest.map((azimuthDeg, i) => ({ azimuthDeg, levelDb: -i })),
  ];
  const channels = allocateSsfr(calls, { callsPerChannel: 3, powerGroups: 4 });
  expect(channels.map((channel) => channel.powerGroup).join('')).toBe('0000111122223333');
  expect(channels.slice(0, 4).map((c) => c.calls.map((call) => call.azimuthDeg))).toEqual([
    [-60, -20, 20],
    [-50, -10, 30],
    [-40, 0, 40],
    [-30, 10, 50],
  ]);
  // The first channel's levels are -1, -11 and 0 dB.
  expect(channels[0]).toMatchObject({ commonLevelDb: -5.5, separationDeg: 40 });
});

it('opens only as many more channels as a crowd in one street needs', () => {
  const calls = [10, 11, 12, 50].map((azimuthDeg) => ({ azimuthDeg, levelDb: 0 }));
  const channels = allocateSsfr(calls, { callsPerChannel: 2, minSeparationDeg: 15 });
  expect(channels.map((c) => c.calls.map((call) => call.azimuthDeg))).toEqual([
    [10, 50],
    [11],
    [12],
  ]);
});

it('knows that the circle closes behind the array', () => {
  const calls = [-175, 0, 178].map((azimuthDeg) => ({ azimuthDeg, levelDb: 0 }));
  expect(allocateSsfr(calls, { callsPerChannel: 3 })[0].separationDeg).toBe(7);
  const channels = allocateSsfr(calls, { callsPerChannel: 3, minSeparationDeg: 15 });
  expect(channels.map((c) => c.calls.map((call) => call.azimuthDeg))).toEqual([[-175, 0], [178]]);
});

it('places every call once, apart, and below the stronger groups', () => {
  const call = fc.record({
    azimuthDeg: fc.integer({ min: -180, max: 180 }),
    levelDb: fc.integer({ min: -90, max: 0 }),
  });
  const options = fc.record({
    callsPerChannel: fc.integer({ min: 1, max: 6 }),
    powerGroups: fc.integer({ min: 1, max: 8 }),
    minSeparationDeg: fc.constantFrom(0, 5, 30),
  });
  const property = fc.property(fc.array(call, { size: 'medium' }), options, (calls, given) => {
    const channels = allocateSsfr(calls, given);
    const placed = channels.flatMap((channel) => channel.calls);
    expect(placed.length).toBe(calls.length);
    expect(new Set(placed)).toEqual(new Set(calls));
    if (given.minSeparationDeg === 0) {
      expect(channels.length).toBe(Math.ceil(calls.length / given.callsPerChannel));
    }
    for (const { calls: sharing, powerGroup, separationDeg } of channels) {
      expect(sharing.length).toBeLessThanOrEqual(given.callsPerChannel);
      expect(separationDeg ?? 180).toBeGreaterThanOrEqual(given.minSeparationDeg);
      const weaker = channels.filter((c) => c.powerGroup > powerGroup).flatMap((c) => c.calls);
      expect(weaker.some((a) => sharing.some((b) => a.levelDb > b.levelDb))).toBe(false);
    }
  });
  fc.assert(property, { seed: 31 });
});

it('names a value that it cannot use', () => {
  const calls = [{ azimuthDeg: NaN, levelDb: 0 }];
  expect(() => allocateSsfr(calls, { callsPerChannel: 2 })).toThrow('calls[0].azimuthDeg');
  expect(() => allocateSsfr([], { callsPerChannel: 0 })).toThrow('callsPerChannel: expected');
});
