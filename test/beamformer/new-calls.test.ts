/** A new call never gets the last caller's beam. */
import { describe, expect, test } from 'vitest';
import { Beamformer } from '../../src/beamformer/beamformer.js';
import { ESTIMATORS } from '../../src/beamformer/options.js';
import { BeamState, type WeightBatch } from '../../src/wire/batches.js';
import { Air, last } from './scene.js';

/** The number of the first burst, from 1, whose beam is near an azimuth. */
const firstNear = (answers: WeightBatch[], deg: number) =>
  1 + answers.findIndex(({ azimuthDeg }) => Math.abs(azimuthDeg[0] - deg) < 4);

describe.each(ESTIMATORS)('%s', (estimator) => {
  function afterACall(detect = true) {
    const [air, beamformer] = [new Air(), new Beamformer({ estimator, detect })];
    air.send(beamformer, 40, [{ from: -30 }]);
    return { air, beamformer };
  }

  test.each([{ tsc: [3] }, { newCall: [1] }])('%j starts anew, even in silence', (shape) => {
    const { air, beamformer } = afterACall();
    expect(air.send(beamformer, 1, [], shape)[0].state[0]).toBe(BeamState.sector);
  });

  test.each([-15, 0, 20])('a mobile elsewhere, at %i dB, has the beam at its third burst', (db) => {
    const { air, beamformer } = afterACall();
    const answers = air.send(beamformer, 5, [{ from: 17, db }]);
    expect(firstNear(answers, 17)).toBeOneOf([1, 2, 3]);
    expect(last(answers).state[0]).toBe(BeamState.acquiring);
  });

  test('on another timeslot it has the beam at once, and the same mobile keeps its average', () => {
    const { air, beamformer } = afterACall();
    const moved = air.send(beamformer, 2, [{ from: -30 }], { timeslot: [4] });
    expect(last(moved).state[0]).toBe(BeamState.tracking);
    expect(firstNear(air.send(beamformer, 3, [{ from: 17 }], { timeslot: [5] }), 17)).toBe(1);
  });

  test('strays from changing directions do not end the call', () => {
    const { air, beamformer } = afterACall();
    const answers = [17, 50, 0, 35].flatMap((from) => air.send(beamformer, 1, [{ from }]));
    expect(last(answers).state[0]).toBe(BeamState.tracking);
  });

  test('without detection only new_call starts anew', () => {
    const { air, beamformer } = afterACall(false);
    const other = [{ from: 17, tsc: 3 }];
    expect(last(air.send(beamformer, 4, other, { tsc: [3] })).state[0]).toBe(BeamState.tracking);
    expect(firstNear(air.send(beamformer, 1, other, { tsc: [3], newCall: [1] }), 17)).toBe(1);
  });
});

test('new_call lets go of a pin, in its own row only, and takes only 0 or 1', () => {
  const beamformer = new Beamformer();
  for (const channel of [1, 2]) beamformer.pin(channel, 10);
  const silence = { ...new Air().burst([]), channel: [1, 2], samples: new Float32Array(2 * 576) };
  const { state } = beamformer.process({ ...silence, newCall: [0, 1] });
  expect([...state]).toEqual([BeamState.tracking, BeamState.sector]);
  expect(() => beamformer.process({ ...silence, newCall: [2] })).toThrow(
    'new_call[0]: expected 0..1',
  );
});
