import { expect, test } from 'vitest';
import type { ArraySettings } from '../../src/array/settings.js';
import { spacingFinding } from '../../src/findings/ambiguity.js';

const warning = (array: Partial<ArraySettings>) =>
  spacingFinding({ antennas: 8, band: 'dcs1800', excludeAntennas: [], ...array })?.message;

test('half a wavelength is unambiguous at any size', () => {
  for (const antennas of [1, 2, 3, 8, 32]) expect(warning({ antennas })).toBeUndefined();
  expect(warning({ spacingM: 0.08 })).toBeUndefined();
});

test('names the angles ±asin(λ/2d) of a wide line', () => {
  expect(warning({ spacingWavelengths: 1 })).toContain('-30° and 30° look alike');
  expect(warning({ spacingWavelengths: 0.707 })).toContain('-45° and 45° look alike');
});

test('a narrower sector allows a wider spacing', () => {
  expect(warning({ spacingWavelengths: 1, scanDeg: [-25, 25] })).toBeUndefined();
});

test('leaving out every other element doubles the spacing', () => {
  expect(warning({ excludeAntennas: [1, 3, 5, 7] })).toContain('-30° and 30°');
  expect(warning({ excludeAntennas: [3] })).toBeUndefined();
});

test('a spacing can be too wide for the downlink alone', () => {
  // 94 mm is 0.56 wavelengths at 1785 MHz and 0.59 at 1880 MHz; ±60° allows 0.577.
  expect(warning({ spacingM: 0.094 })).toContain('downlink angles ambiguous');
});

test('a small circle is unambiguous all round', () => {
  const positionsM = Array.from(
    { length: 8 },
    (_, k) => [0.1 * Math.cos((k * Math.PI) / 4), 0.1 * Math.sin((k * Math.PI) / 4)] as const,
  );
  expect(warning({ positionsM, scanDeg: [-180, 180] })).toBeUndefined();
});
