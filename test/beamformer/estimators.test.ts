import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { availableSimd } from '../../src/addon/load.js';
import { BeamState } from '../../src/wire/batches.js';
import { Beamformer } from '../../src/beamformer/beamformer.js';
import {
  type BeamformerOptions,
  ESTIMATORS,
  NULLINGS,
  TRANSLATIONS,
} from '../../src/beamformer/options.js';
import { resolveScenario, type ScenarioOptions } from '../../src/simulation/scenario.js';
import { ANY_CI, scoreOf, tallyRuns } from '../../src/evaluation/scores.js';
import { mean } from '../../src/array/statistics.js';
import { planeWave } from '../support/planted-array.js';
import { Air, clusterGainDb, detections, gainDb, last } from './scene.js';

afterEach(() => void vi.unstubAllEnvs());

describe.each(availableSimd())('%s', (simd) => {
  beforeEach(() => void vi.stubEnv('BEAMD_SIMD', simd));

  test.each([4, 7, 8, 13, 32])('mdp-irc holds %i antennas on a mobile 20 dB down', (antennas) => {
    const air = new Air(antennas);
    for (const delaySymbols of [-4, 0, 2.5, 4]) {
      const sources = [
        { from: 25, delaySymbols },
        { from: -30, tsc: 3, db: 20 },
      ];
      const send = (options: BeamformerOptions) =>
        air.send(new Beamformer({ antennas, ...options }), 21, sources, { antennas, snrDb: 15 });
      const answers = send({ estimator: 'mdp-irc' });
      expect(detections(answers)).toBeGreaterThanOrEqual(18);
      expect(Math.abs(last(answers).azimuthDeg[0] - 25)).toBeLessThan(1.5);
      expect(Math.abs(last(answers).levelDb[0] + 34)).toBeLessThan(1.5);
      expect(last(send({ detect: false })).azimuthDeg[0]).toBeLessThan(-20);
    }
  });

  test.each([5, 8, 16])(
    'RCS-WIN on %i antennas gives the closed form for two plane waves',
    (antennas) => {
      // w = M⁻¹a with M = p·b·bᴴ + c·I leaves c/(c + p·m) of the plain beam's field at b.
      const sources = [{ from: 0 }, { from: 540 / Math.PI / antennas, tsc: null, db: -3 }];
      const shape = { antennas, snrDb: 30 };
      for (const loading of [1.3161, 10]) {
        const leak = (nulling: 'rcs-won' | 'rcs-win') => {
          const options = { estimator: 'generalized-sicr', antennas, nulling, loading } as const;
          const answer = last(new Air().send(new Beamformer(options), 60, sources, shape));
          expect(answer.powerDb[0]).toBeCloseTo(-gainDb(answer.weights, planeWave(0, antennas)), 1);
          return gainDb(answer.weights, planeWave(sources[1].from, antennas));
        };
        const expected = 20 * Math.log10(loading / (loading + 0.5 * antennas));
        expect(Math.abs(leak('rcs-win') - leak('rcs-won') - expected)).toBeLessThan(1);
      }
    },
  );
});

function lossDb(scenario: ScenarioOptions, runs: number) {
  const contenders = [{ label: '', options: { estimator: 'mdp-irc' } as const }];
  const experiment = { scenario: resolveScenario(scenario), contenders };
  const tallies = tallyRuns({ experiment, runs: [...Array(runs).keys()], bursts: 21 });
  return scoreOf(tallies, 0, ANY_CI).lossDb;
}

test.each(['fhs', 'fhu', 'ffs', 'ffu'] as const)(
  'mdp-irc loses under 0.6 dB at −20 dB in %s',
  (name) => {
    const interference = { case: name, ciDb: -20, cells: 1, azimuthDeg: [-60, 60] } as const;
    expect(lossDb({ snrDb: 10, interference }, 300)).toBeLessThan(0.6);
  },
);

test('mdp-irc does not null a strong mobile with a wide spread', () => {
  expect(lossDb({ snrDb: 40, mobiles: [{ distanceM: 1000 }] }, 300)).toBeLessThan(0.6);
});

test('mdp-irc tells a silent mobile from a sending one under an interferer 20 dB up', () => {
  const air = new Air();
  const beamformer = new Beamformer({ estimator: 'mdp-irc' });
  const interferer = () => ({ from: air.cluster(-25, 3), tsc: 1, db: 20 });
  const sending = () => [{ from: air.cluster(30, 5) }, interferer()];
  expect(detections(air.send(beamformer, 300, sending, { snrDb: 10 }))).toBeGreaterThan(270);
  expect(detections(air.send(beamformer, 300, () => [interferer()], { snrDb: 10 }))).toBeLessThan(
    3,
  );
});

/** What a user 15° to 25° away gets, at the power that gives the mobile its level. */
function coChannelDb(options: BeamformerOptions, { joint = false, spacings = [0.5, 0.5] } = {}) {
  const air = new Air();
  const powers = [15, 17, 19, 21, 23, 25, -15, -17, -19, -21, -23, -25].map((offset, run) => {
    const deg = [6 * run - 35, 6 * run - 35 + offset];
    const beamformer = new Beamformer(options);
    let weights = new Float32Array();
    for (let burst = 0; burst < 42; burst++) {
      const sources = deg.map((at, tsc) => ({ from: air.cluster(at, 2.5, spacings[0]), tsc }));
      const batch = air.burst(sources, { snrDb: 25 });
      ({ weights } = beamformer.process(batch));
      if (joint) beamformer.process({ ...batch, channel: [2], tsc: [1] });
    }
    const [own, other] = deg.map((at) => clusterGainDb(weights, at, 2.5, spacings[1]));
    return 10 ** ((other - own) / 10);
  });
  return 10 * Math.log10(mean(powers));
}

describe.each(['generalized-sicr', 'sicr'] as const)('%s', (estimator) => {
  test('sends a co-channel user at least 6 dB less than mdp does', () => {
    expect(coChannelDb({ estimator })).toBeLessThan(coChannelDb({}) - 6);
  });

  test('SSFR nulls the channels that share its slot, and no others', () => {
    const plain = coChannelDb({ estimator, nulling: 'rcs-won' });
    expect(coChannelDb({ estimator, nulling: 'ssfr' }, { joint: true })).toBeLessThan(plain - 5);
    expect(coChannelDb({ estimator, nulling: 'ssfr' })).toBeCloseTo(plain, 3);
  });

  test('three channels in one slot null each other until one leaves', () => {
    const air = new Air();
    const beamformer = new Beamformer({ estimator, nulling: 'ssfr' });
    const sources = [-22, 0, 22].map((from, tsc) => ({ from, tsc }));
    const frame = (count: number) => {
      const batch = air.burst(sources.slice(0, count), { snrDb: 25 });
      return sources
        .slice(0, count)
        .map(({ tsc }) => beamformer.process({ ...batch, channel: [tsc], tsc: [tsc] }).weights);
    };
    const together = last(Array.from({ length: 60 }, () => frame(3)));
    together.forEach((weights, own) => {
      sources.forEach(({ from }, other) => {
        if (other === own) expect(gainDb(weights, planeWave(from))).toBeGreaterThan(8.5);
        else expect(gainDb(weights, planeWave(from))).toBeLessThan(-14);
      });
    });
    const [alone] = last(Array.from({ length: 12 }, () => frame(1)));
    expect(gainDb(alone, planeWave(0))).toBeGreaterThan(-6);
  });

  test('a silent channel nulls a call that joins its slot', () => {
    const air = new Air();
    const beamformer = new Beamformer({ estimator, nulling: 'ssfr' });
    air.send(beamformer, 21, [{ from: 0 }]);
    for (let frame = 0; frame < 8; frame++) {
      const batch = air.burst([{ from: 22, tsc: 1 }]);
      expect(beamformer.process(batch).state[0]).toBe(BeamState.hold);
      beamformer.process({ ...batch, channel: [2], tsc: [1] });
    }
    expect(gainDb(beamformer.channel(1)!.weights, planeWave(22))).toBeLessThan(-14);
  });

  test('an empty covariance gives the plain beam, and is counted', () => {
    const beamformer = new Beamformer({ estimator });
    beamformer.activate(1, 30);
    const answer = beamformer.process(new Air().burst([]));
    expect(answer.state[0]).toBe(BeamState.hold);
    expect(gainDb(answer.weights, planeWave(30))).toBeCloseTo(9.03, 2);
    expect(beamformer.counters().fallbacks).toBe(1);
  });
});

test.each(['auto', 'parametric', 'compensation', 'rays'] as const)(
  'translation %s keeps the null on a physical array',
  (translation) => {
    const spacings = [1747.5e6, 1842.5e6].map((hz) => (0.08 * hz) / 299_792_458);
    const array = { spacingM: 0.08 };
    const nulled = coChannelDb(
      { ...array, estimator: 'generalized-sicr', translation },
      { spacings },
    );
    expect(nulled).toBeLessThan(coChannelDb(array, { spacings }) - 6);
  },
);

test.each([0, 3, 6])('sicr publishes a spread of %i° without bias', (spreadDeg) => {
  const air = new Air();
  for (const deg of [0, -35]) {
    const beamformer = new Beamformer({ estimator: 'sicr' });
    const answers = air
      .send(beamformer, 1500, () => [{ from: air.cluster(deg, spreadDeg) }])
      .slice(21);
    expect(Math.abs(mean(answers.map((each) => each.spreadDeg[0])) - spreadDeg)).toBeLessThan(0.5);
    // The model is Gaussian in the sine of the azimuth, so a wide cluster seems nearer broadside.
    expect(Math.abs(mean(answers.map((each) => each.azimuthDeg[0])) - deg)).toBeLessThan(1);
  }
});

test('no estimator publishes NaN, whatever comes', () => {
  const air = new Air();
  const { random } = air;
  const pick = <T>(values: readonly T[]) => values[random.below(values.length)];
  for (let round = 0; round < 200; round++) {
    const antennas = pick([2, 3, 8, 11]);
    const beamformer = new Beamformer({
      antennas,
      estimator: pick(ESTIMATORS),
      nulling: pick(NULLINGS),
      translation: pick(TRANSLATIONS),
      loading: pick([1e-4, 1, 1e4]),
      spacingM: pick([undefined, 0.01, 0.08, 0.2]),
      excludeAntennas: pick([[], [0]]),
      window: pick([1, 21]),
      detect: pick([true, false]),
    });
    for (let burst = 0; burst < 12; burst++) {
      const source = () => ({
        from: pick([-90, 0, 40, 90]),
        tsc: pick([0, 1]),
        db: pick([-150, 0, 60, 200]),
      });
      const sources = Array.from({ length: random.below(3) }, source);
      const batch = air.burst(sources, { antennas, snrDb: pick([0, 300, Infinity]) });
      for (const tsc of [0, 1]) {
        const answer = beamformer.process({ ...batch, channel: [tsc], tsc: [tsc] });
        const { azimuthDeg, powerDb, confidenceDb, levelDb, spreadDeg, weights } = answer;
        const values = [azimuthDeg, powerDb, confidenceDb, levelDb, spreadDeg].map(([one]) => one);
        expect(values.filter((value) => !Number.isFinite(value))).toEqual([]);
        expect(Math.hypot(...weights)).toBeCloseTo(1, 4);
      }
    }
  }
});
