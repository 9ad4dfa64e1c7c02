import { expect, test } from 'vitest';
import { Beamformer } from '../../src/beamformer/beamformer.js';
import { applyControlEvent } from '../../src/beamformer/control-events.js';
import type { BeamformerOptions } from '../../src/beamformer/options.js';

const at = (...positionsM: [number, number][]) => ({ positionsM });
const triangle = at([0, 0], [0, 0.08], [0.07, 0.04]);

test.each<[BeamformerOptions, number, number]>([
  [{}, 140, 40],
  [{ scanDeg: [-30, 30] }, -91, -89],
  [{ ...triangle, excludeAntennas: [2] }, 180, 0],
  // This line runs from ahead on the left to behind on the right.
  [at([0, 0], [0.05, 0.05], [0.1, 0.1]), -100, 10],
])('%j refuses %d°, which would beam at %d°', (options, azimuthDeg, imageDeg) => {
  const beamformer = new Beamformer(options);
  expect(() => beamformer.pin(0, azimuthDeg)).toThrow(`would beam at ${imageDeg}°`);
  expect(() => beamformer.activate(0, azimuthDeg)).toThrow(RangeError);
  expect(beamformer.channels()).toEqual([]);
});

test.each<[BeamformerOptions, number]>([
  [{ scanDeg: [-30, 30] }, 90],
  [{ scanDeg: [100, 170] }, 175],
  [triangle, 140],
])('%j takes %d°', (options, azimuthDeg) => {
  const beamformer = new Beamformer(options);
  beamformer.pin(0, azimuthDeg);
  expect(beamformer.channel(0)!.azimuthDeg).toBe(azimuthDeg);
});

test("a recording's pin behind the line still replays", () => {
  const beamformer = new Beamformer();
  applyControlEvent(beamformer, { type: 'pin', channel: 0, azimuthDeg: 140 });
  expect(beamformer.channel(0)!.azimuthDeg).toBe(140);
});
