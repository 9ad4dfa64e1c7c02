import { describe, expect, test } from 'vitest';
import { BeamState, stateName } from '../../src/wire/batches.js';
import { Beamformer } from '../../src/beamformer/beamformer.js';
import { ESTIMATORS } from '../../src/beamformer/options.js';
import { ACCESS_SYNC_SEQUENCES } from '../../src/gsm/bursts.js';
import { ACCESS_TAIL } from '../support/gmsk.js';
import { planeWave, polar } from '../support/planted-array.js';
import { Air, gainDb, last } from './scene.js';

const ONE_ELEMENT = [1, ...new Array(15).fill(0)];

describe.each(ESTIMATORS)('%s', (estimator) => {
  test('a call passes through the four states', () => {
    const air = new Air();
    const beamformer = new Beamformer({ estimator, window: 3 });
    const answers = [0, 1, 0, 1, 1, 1, 0].map((sent) =>
      beamformer.process(air.burst(sent ? [{ from: 35 }] : [])),
    );
    expect(answers.map(({ state }) => stateName(state[0])).join(' ')).toBe(
      'sector acquiring hold acquiring tracking tracking hold',
    );
    expect([...answers[0].weights]).toEqual(ONE_ELEMENT);
    expect(answers[6].weights).toEqual(answers[5].weights);
    expect(beamformer.counters()).toMatchObject({ sector: 1, acquiring: 2, tracking: 2, hold: 2 });
  });

  test.each([0, NaN, Infinity, -Infinity, 3e38, 1e-40])(
    'a burst with %f spoils nothing',
    (value) => {
      for (const detect of [true, false]) {
        const air = new Air();
        const [spoilt, clean] = [0, 1].map(() => new Beamformer({ estimator, detect }));
        const bad = air.burst([{ from: -40 }]);
        // One such sample is enough, unless it is merely small.
        bad.samples.fill(value, ...(Math.abs(value) < 1 ? [] : [301, 302]));
        expect(spoilt.process(bad).state[0]).toBe(BeamState.sector);
        for (let burst = 0; burst < 6; burst++) {
          const good = air.burst([{ from: 20 }]);
          expect(spoilt.process(good)).toEqual(clean.process(good));
          expect(spoilt.process(bad).state[0]).toBe(BeamState.hold);
        }
        expect(spoilt.counters().unusable).toBe(7);
      }
    },
  );

  test.each([1e-8, 1, 1e9])('samples scaled by %f give the same beam', (scale) => {
    const air = new Air();
    const beamformer = new Beamformer({ estimator });
    for (let burst = 0; burst < 8; burst++) {
      const batch = air.burst([{ from: 35 }], { snrDb: burst < 4 ? Infinity : 20 });
      const samples = batch.samples.map((value) => value * scale);
      const { weights } = beamformer.process({ ...batch, samples });
      expect(gainDb(weights, planeWave(35))).toBeGreaterThan(8.9);
    }
  });

  test.each([0, 17, 63])(
    'an access burst %i symbols late starts a call steered',
    (delaySymbols) => {
      const air = new Air(delaySymbols);
      for (const sync of ACCESS_SYNC_SEQUENCES) {
        const beamformer = new Beamformer({ estimator });
        air.send(beamformer, 21, [{ from: 40 }]);
        const data = Array.from({ length: 108 }, () => air.random.bit());
        const source = { from: -28.5, bits: [...ACCESS_TAIL, ...sync, ...data], delaySymbols };
        const shape = { kind: 'access', firstSymbol: 0, samplesPerBurst: 156, snrDb: 10 } as const;
        expect(beamformer.process(air.burst([], shape)).state[0]).toBe(BeamState.hold);
        const answer = beamformer.process(air.burst([source], shape));
        expect(answer.state[0]).toBe(BeamState.acquiring);
        expect(Math.abs(answer.azimuthDeg[0] + 28.5)).toBeLessThan(1.5);
      }
    },
  );

  test('a pin holds the beam while the search goes on', () => {
    const air = new Air();
    const beamformer = new Beamformer({ estimator });
    air.send(beamformer, 10, [{ from: 35 }]);
    beamformer.pin(1, -12);
    expect(
      gainDb(last(air.send(beamformer, 3, [{ from: 35 }])).weights, planeWave(-12)),
    ).toBeCloseTo(9.03, 1);
    beamformer.pin(1, null);
    expect(gainDb(beamformer.process(air.burst([])).weights, planeWave(35))).toBeCloseTo(9.03, 1);
  });

  test('one antenna has no direction to give', () => {
    const beamformer = new Beamformer({ estimator, antennas: 1 });
    const answer = last(new Air().send(beamformer, 5, [{ from: 35 }], { antennas: 1 }));
    expect([answer.state[0], answer.detected[0], ...answer.weights]).toEqual([
      BeamState.sector,
      1,
      1,
      0,
    ]);
  });
});

test('a new call inherits nothing', () => {
  const air = new Air();
  const beamformer = new Beamformer();
  for (const end of [() => beamformer.activate(1), () => beamformer.release(1)]) {
    air.send(beamformer, 21, [{ from: 35 }]);
    end();
    expect(beamformer.process(air.burst([])).state[0]).toBe(BeamState.sector);
    expect(beamformer.process(air.burst([{ from: -11 }])).azimuthDeg[0]).toBe(-11);
  }
});

test('a direction is forgotten when the mobile has been gone too long', () => {
  const air = new Air();
  const beamformer = new Beamformer({ expiryFrames: 50 });
  air.send(beamformer, 1, [{ from: 35 }]);
  const states = air.send(beamformer, 60, []).map(({ state }) => state[0]);
  expect(states.lastIndexOf(BeamState.hold)).toBe(49);
  expect(last(states)).toBe(BeamState.sector);
});

test('frame numbers wrap without ending a call', () => {
  const air = new Air();
  const beamformer = new Beamformer({ window: 4 });
  const states = [2715645, 2715646, 2715647, 0, 1].map(
    (frame) => beamformer.process(air.burst([{ from: 35 }], { frameNumber: [frame] })).state[0],
  );
  expect(states.slice(3)).toEqual([BeamState.tracking, BeamState.tracking]);
});

test('a full table answers with the sector, and has room again once channels expire', () => {
  const air = new Air();
  const beamformer = new Beamformer({ maxChannels: 2, expiryFrames: 30 });
  const stateOf = (channel: number) =>
    beamformer.process(air.burst([{ from: 35 }], { channel: [channel] })).state[0];
  expect([1, 2, 3].map(stateOf).map(stateName)).toEqual(['acquiring', 'acquiring', 'sector']);
  expect(() => beamformer.activate(3)).toThrow('the table of 2 channels is full');
  air.send(beamformer, 70, [{ from: 35 }]);
  expect(stateOf(3)).toBe(BeamState.acquiring);
  expect(beamformer.counters()).toMatchObject({ channels: 2, tableFull: 1, expired: 1 });
});

test('one stray frame number ends no other call', () => {
  const air = new Air();
  const beamformer = new Beamformer();
  air.send(beamformer, 21, [{ from: 35 }]);
  beamformer.process(air.burst([], { channel: [2], frameNumber: [900_000] }));
  expect(beamformer.process(air.burst([{ from: 35 }])).state[0]).toBe(BeamState.tracking);
});

test('a stray frame number ends no call when the table is full either', () => {
  const air = new Air();
  const beamformer = new Beamformer({ maxChannels: 1 });
  air.send(beamformer, 21, [{ from: 35 }]);
  beamformer.process(air.burst([], { channel: [2], frameNumber: [900_000] }));
  expect(beamformer.channels()).toMatchObject([{ channel: 1, bursts: 21 }]);
});

test('a calibration drops the histories only if it changes what they meant', () => {
  const beamformer = new Beamformer();
  const load = (turnDeg: number) => {
    const branchGains = Array.from({ length: 8 }, (_, k) => polar(2, 70 + turnDeg * k));
    beamformer.reconfigure({ calibration: { antennas: 8, receive: { branchGains } } });
    return beamformer.channel(1)!.state;
  };
  new Air().send(beamformer, 21, [{ from: 35 }]);
  expect(load(3)).toBe('tracking');
  expect(load(40)).toBe('sector');
});

const ones = (count: number) => Array.from({ length: count }, () => polar(1, 0));
const table = (azimuthsDeg: number[], rows: number) => ({
  azimuthsDeg,
  responses: Array.from({ length: rows }, () => ones(8)),
});

test.each([
  [{ receive: { branchGains: ones(7) } }, /receive.branchGains: expected 8 entries.* got 7/],
  [{ receive: { dcOffsets: ones(9) } }, /receive.dcOffsets: expected 8 entries.* got 9/],
  [{ receive: { injectionGains: ones(3) } }, /receive.injectionGains: expected 8 entries/],
  [{ receive: { dcOffsets: ones(8).with(2, [NaN, 0]) } }, /receive.dcOffsets\[2\]/],
  [{ receive: { branchGains: ones(8).with(3, [0, 0]) } }, /receive.branchGains\[3\]: .*got zero/],
  [{ receive: { manifold: table([-10, 0, 10], 2) } }, /expected 3 rows/],
  [{ transmit: { manifold: table([10, 0], 2) } }, /transmit.manifold.*rising/],
  [{ transmit: { coupling: [ones(8)] } }, /transmit.coupling: expected 8 entries/],
])('a wrong calibration is refused before anything changes: %#', (links, message) => {
  const [refusing, untouched] = [new Beamformer(), new Beamformer()];
  const [air, sameAir] = [new Air(), new Air()];
  air.send(refusing, 25, [{ from: 20 }]);
  sameAir.send(untouched, 25, [{ from: 20 }]);
  const load = () =>
    refusing.reconfigure({ estimator: 'sicr', calibration: { antennas: 8, ...links } });
  expect(load).toThrow(RangeError);
  expect(load).toThrow(message);
  expect(refusing.settings.estimator).toBe('mdp');
  expect(refusing.channel(1)?.bursts).toBe(21);
  expect(air.send(refusing, 2, [{ from: 20 }])).toEqual(sameAir.send(untouched, 2, [{ from: 20 }]));
});

test('a calibration may keep its file’s version, and a gain of zero for an element left out', () => {
  const calibration = {
    version: 1,
    antennas: 8,
    receive: { branchGains: ones(8).with(3, [0, 0]) },
  };
  const beamformer = new Beamformer({ calibration, excludeAntennas: [3], refine: true });
  expect(last(new Air().send(beamformer, 3, [{ from: 20 }])).azimuthDeg[0]).toBeCloseTo(20, -0.5);
});

test('zeros stay unusable when DC offsets are taken off them', () => {
  const calibration = { antennas: 8, receive: { dcOffsets: planeWave(20) } };
  const beamformer = new Beamformer({ calibration, detect: false });
  for (const sampleFormat of ['ci16', 'cf32'] as const) {
    const zeros = new Air().burst([], { sampleFormat, snrDb: Infinity });
    expect(beamformer.process(zeros).state[0]).toBe(BeamState.sector);
  }
});

test('new options keep the histories that still apply', () => {
  const air = new Air();
  const beamformer = new Beamformer();
  air.send(beamformer, 21, [{ from: 35 }]);
  beamformer.reconfigure({ refine: true });
  expect(beamformer.channel(1)!.bursts).toBe(21);
  expect(() => beamformer.reconfigure({ window: 0 })).toThrow(/window/);
  expect(beamformer.settings.refine).toBe(true);
  beamformer.reconfigure({ estimator: 'sicr' });
  expect(beamformer.channel(1)).toMatchObject({ bursts: 0, state: 'sector' });
});

test.each([
  [{ antennas: 4 }, 'antennas: expected 8, got 4'],
  [{ samples: new Float32Array(5) }, /samples: expected 2304 bytes .* got 20/],
  [{ tsc: [32] }, 'tsc[0]: expected 0..31, got 32'],
  [{ timeslot: [1, 2] }, 'timeslot: expected 1 entry or 1, got 2'],
  [{ frameNumber: [2715648] }, 'frame_number[0]: expected 0..2715647, got 2715648'],
  [{ arfcn: [5] }, 'arfcn[0]: expected 512..885 in dcs1800, got 5'],
  [{ firstSymbol: 57 }, /cover bits 56..91, got bits 57..92/],
])('a batch with %j is refused whole', (wrong, message) => {
  const beamformer = new Beamformer();
  expect(() => beamformer.process({ ...new Air().burst([{ from: 0 }]), ...wrong })).toThrow(
    message,
  );
  expect(beamformer.channels()).toEqual([]);
});
