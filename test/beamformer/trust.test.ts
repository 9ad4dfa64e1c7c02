/** The measured gain, the array's fit, and which rows are doubtful. */
import { describe, expect, test } from 'vitest';
import { Beamformer } from '../../src/beamformer/beamformer.js';
import { ESTIMATORS } from '../../src/beamformer/options.js';
import { arrayMisfit } from '../../src/findings/array-misfit.js';
import type { ScenarioOptions } from '../../src/simulation/scenario.js';
import { answerOf } from '../../src/evaluation/runs.js';
import { Simulator } from '../../src/simulation/simulator.js';
import { BeamState } from '../../src/wire/batches.js';
import { planeWave, polar, product } from '../support/planted-array.js';
import { Air, clusterGainDb, gainDb, last, waveAt } from './scene.js';

const TWO_SECONDS = 433;
const SCRAMBLE_DEG = [0, 10, 170, -100, 20, 160, -170, 60];

const messages = (beamformer: Beamformer) =>
  arrayMisfit(beamformer.arrayFit()).map(({ message }) => message);
const through = (phasesDeg: number[], wave: ReturnType<typeof planeWave>) =>
  wave.map((value, k) => product(value, polar(1, phasesDeg[k])));
const mean = (values: number[]) => values.reduce((sum, value) => sum + value) / values.length;

describe('gain_db', () => {
  test.each(ESTIMATORS)('%s reports what its weights gain on a spread mobile', (estimator) => {
    for (const snrDb of [10, -2]) {
      const air = new Air(3);
      const answers = air
        .send(new Beamformer({ estimator }), 1200, () => [{ from: air.cluster(25, 9) }], { snrDb })
        .slice(200);
      const truth = mean(answers.map(({ weights }) => clusterGainDb(weights, 25, 9)));
      expect(truth).toBeLessThan(7.5);
      expect(Math.abs(mean(answers.map((each) => each.gainDb[0])) - truth)).toBeLessThan(0.7);
    }
  });

  test.each([
    ['tu', 500],
    ['tu', 2000],
    ['bu', 1000],
    ['bu', 2000],
  ] as const)("its mean is within 0.7 dB of the downlink's on %s at %i m", (model, distanceM) => {
    const mobiles = Array.from({ length: 12 }, (_, k) => ({
      model,
      distanceM,
      azimuthDeg: 9 * k - 50,
    }));
    const { batch, truth } = new Simulator({ snrDb: 10, mobiles }).next(800);
    const answers = new Beamformer().process(batch);
    const errorsDb = truth
      .map((each, row) => answers.gainDb[row] + 10 * Math.log10(answerOf(answers, row, each).power))
      .slice(200 * mobiles.length);
    expect(Math.abs(mean(errorsDb))).toBeLessThan(0.7);
  });

  test('it is that of the published weights: tapered, on another carrier, or pinned', () => {
    const positionsM = Array.from({ length: 8 }, (_, k): [number, number] => [0, 0.08 * k]);
    const [up, down] = [1710.2e6, 1805.2e6].map((hz) => waveAt(positionsM, 40, hz));
    const beamformer = new Beamformer({ spacingM: 0.08, sidelobeDb: 40 });
    for (const pinDeg of [null, 28]) {
      beamformer.pin(1, pinDeg);
      const answer = last(new Air().send(beamformer, 60, [{ from: up }], { arfcn: [512] }));
      expect(Math.abs(answer.gainDb[0] - gainDb(answer.weights, down))).toBeLessThan(0.2);
      expect(answer.doubtful[0]).toBe(0);
      expect(beamformer.channel(1)!.gainDb).toBe(answer.gainDb[0]);
    }
  });

  test('an echo from elsewhere, four symbols late, halves it', () => {
    const air = new Air();
    const sources = [{ from: 0 }, { from: 48.6, delaySymbols: 4, db: -0.5 }];
    const answer = last(air.send(new Beamformer({ detect: true }), 400, sources));
    expect(Math.abs(answer.gainDb[0] - 6.2)).toBeLessThan(0.7);
  });
});

describe('an array that fits no direction', () => {
  test.each([1000, 2000])('random phases are named, and never trusted, at %i m', (distanceM) => {
    let [named, trusted] = [0, 0];
    for (let seed = 1; seed <= 40; seed++) {
      const scenario = {
        seed,
        snrDb: 10,
        mobiles: [{ distanceM }],
        faults: { phaseErrorDeg: 180 },
      };
      const beamformer = new Beamformer();
      const { powerDb } = beamformer.process(new Simulator(scenario).next(150).batch);
      named += messages(beamformer).length;
      trusted += Number(powerDb.some((db) => db !== 0));
    }
    expect(named).toBeGreaterThanOrEqual(38);
    expect(trusted).toBeLessThanOrEqual(2);
  });

  test.each<ScenarioOptions>([
    { mobiles: [{ distanceM: 1000 }], snrDb: 10 },
    { mobiles: [{ dtx: true }] },
    { interference: { case: 'fhs', ciDb: -8 } },
    { interference: { case: 'ffu', ciDb: -2 } },
    { snrDb: -30 },
  ])('sound traffic raises nothing: %j', (scenario) => {
    const simulator = new Simulator(scenario);
    const beamformers = [{}, { estimator: 'mdp-irc' } as const].map((one) => new Beamformer(one));
    for (let step = 0; step < 40; step++) {
      const { batch } = simulator.next(50);
      for (const beamformer of beamformers) {
        const { doubtful } = beamformer.process(batch);
        expect(messages(beamformer)).toEqual([]);
        if (step > 3) expect(doubtful).not.toContain(1);
      }
    }
  });

  test('four frames of three mobiles are enough', () => {
    const faults = { branchPhasesDeg: SCRAMBLE_DEG };
    const beamformer = new Beamformer();
    beamformer.process(new Simulator({ mobiles: [{}, {}, {}], faults }).next(4).batch);
    expect(beamformer.findings().map(({ code }) => code)).toEqual(['array_misfit']);
  });

  test('noise raises nothing without detection either', () => {
    const beamformer = new Beamformer({ detect: false });
    new Air().send(beamformer, 300, []);
    expect(messages(beamformer)).toEqual([]);
  });

  test('it comes within 2 s of a change of phases, and goes within 2 s of the cure', () => {
    const [air, beamformer] = [new Air(), new Beamformer()];
    const send = (phasesDeg: number[]) =>
      last(
        air.send(beamformer, TWO_SECONDS, () => [
          { from: through(phasesDeg, air.cluster(-15, 4)) },
        ]),
      );
    const sound = new Array<number>(8).fill(0);
    expect(send(sound).powerDb[0]).toBeCloseTo(-9.03, 1);
    expect(send(SCRAMBLE_DEG)).toMatchObject({
      doubtful: Uint32Array.of(1),
      powerDb: Float32Array.of(0),
    });
    expect(messages(beamformer)).toEqual([
      expect.stringContaining("direction: the branches' phases"),
    ]);
    expect(send(sound).doubtful[0]).toBe(0);
    expect(messages(beamformer)).toEqual([]);
  });

  test('a standing mobile is named as a cause, and only its own beam suffers once another fits', () => {
    const [air, beamformer] = [new Air(), new Beamformer()];
    const standing = [{ from: through(SCRAMBLE_DEG, planeWave(10)) }];
    air.send(beamformer, 200, standing);
    expect(messages(beamformer)).toEqual([expect.stringContaining('stands still in multipath')]);
    for (let round = 0; round < 40; round++) {
      const other = last(air.send(beamformer, 5, [{ from: 30 }], { channel: [2] }));
      expect([other.doubtful[0], air.send(beamformer, 5, standing)[0].doubtful[0]]).toEqual([0, 1]);
      expect(messages(beamformer)).toEqual([]);
    }
  });

  test('the finding goes with the standing mobile', () => {
    const [air, beamformer] = [new Air(), new Beamformer({ expiryFrames: 100 })];
    air.send(beamformer, 200, [{ from: through(SCRAMBLE_DEG, planeWave(10)) }]);
    expect(messages(beamformer)).toHaveLength(1);
    air.send(beamformer, 110, []);
    expect(messages(beamformer)).toEqual([]);
  });

  test('whenDoubtful falls back to the sector beam', () => {
    const beamformer = new Beamformer({ whenDoubtful: 'sector', estimator: 'sicr' });
    const air = new Air();
    for (const answer of air.send(beamformer, 50, [
      { from: through(SCRAMBLE_DEG, planeWave(10)) },
    ])) {
      expect([answer.state[0], answer.doubtful[0], answer.gainDb[0]]).toEqual([
        BeamState.sector,
        1,
        0,
      ]);
      expect([...answer.weights]).toEqual([1, ...new Array<number>(15).fill(0)]);
    }
    const cured = last(air.send(beamformer, TWO_SECONDS, [{ from: 10 }]));
    expect(gainDb(cured.weights, planeWave(10))).toBeGreaterThan(8.8);
  });

  test('a mobile behind a circular array is named, with the scan as the remedy', () => {
    const positionsM = Array.from({ length: 8 }, (_, k): [number, number] => [
      ...polar(0.1, 45 * k),
    ]);
    const sources = [{ from: waveAt(positionsM, -130, 1747.5e6) }];
    const [ahead, round] = [undefined, [-180, 180] as [number, number]].map(
      (scanDeg) => new Beamformer({ positionsM, scanDeg }),
    );
    expect(new Air().send(ahead, 8, sources).map(({ doubtful }) => doubtful[0])).not.toContain(0);
    expect(messages(ahead)).toEqual([expect.stringMatching(/fits -130°.*--scan/)]);
    expect(last(new Air().send(round, 200, sources)).doubtful[0]).toBe(0);
    // A mobile at the scan's very edge is within it.
    ahead.release(1);
    new Air().send(ahead, 200, [{ from: waveAt(positionsM, 89, 1747.5e6) }]);
    expect([...messages(ahead), ...messages(round)]).toEqual([]);
  });

  test("each branch's phase against the wave is what was planted", () => {
    // These have no mean and no slope, which would only turn the fitted wave.
    const planted = [20, -20, -20, 20, 20, -20, -20, 20];
    const beamformer = new Beamformer();
    new Air().send(beamformer, 100, [{ from: through(planted, planeWave(13)) }]);
    beamformer
      .arrayFit()
      .phasesDeg.forEach((deg, k) => expect(Math.abs(deg - planted[k])).toBeLessThan(4));
    expect.assertions(8);
  });
});
