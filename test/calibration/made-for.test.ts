import { expect, test } from 'vitest';
import type { CalibratedArray } from '../../src/array/calibration.js';
import { type BeamformerOptions, resolveSettings } from '../../src/beamformer/options.js';
import { arrayToStore } from '../../src/calibration/made-for.js';

const array: CalibratedArray = { band: 'gsm900', spacingM: 0.15 };
const settingsOf = (options: BeamformerOptions) =>
  resolveSettings({ ...options, calibration: { antennas: 3, array } });
const line = (...ys: number[]) => ys.map((y): [number, number] => [1, y]);

test('options take what they leave out from the calibration', () => {
  expect(settingsOf({})).toMatchObject({ antennas: 3, ...array });
  expect(
    settingsOf({ band: 'egsm900', positionsM: line(-0.15, 0, 0.15) }).spacingM,
  ).toBeUndefined();
});

test.each<[BeamformerOptions, string]>([
  [{ band: 'gsm850' }, 'made for gsm850, got one for gsm900'],
  [{ spacingM: 0.16 }, '0.16 m apart, got one for elements 0.15 m apart'],
  [{ spacingWavelengths: 0.5 }, '0.5 λ apart, got one for elements 0.15 m apart'],
  [{ positionsM: line(0.15, 0, -0.15) }, 'got one for elements 0.15 m apart'],
])('%j is refused', (options, problem) => {
  expect(() => settingsOf(options)).toThrow(problem);
});

test('a default is stored only where it went into the gains', () => {
  expect([arrayToStore({}), arrayToStore({}, 0)]).toEqual([undefined, undefined]);
  expect(arrayToStore({}, 10)).toEqual({ spacingWavelengths: 0.5 });
  expect(arrayToStore({ spacingM: 0.07 }, 0)).toEqual({ spacingM: 0.07 });
  expect(arrayToStore({ spacingM: 0.07 }, 10)).toEqual({ spacingM: 0.07, band: 'dcs1800' });
});
