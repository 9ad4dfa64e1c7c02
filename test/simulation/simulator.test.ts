import { describe, expect, it } from 'vitest';
import { fromDb, toDb } from '../../src/array/decibels.js';
import { TRAINING_SEQUENCES } from '../../src/gsm/bursts.js';
import { addOuterProduct, deliveredPower, elementPower } from '../../src/simulation/covariance.js';
import { recordingOf } from '../../src/simulation/recorded-route.js';
import type { ScenarioOptions } from '../../src/simulation/scenario.js';
import { Simulator } from '../../src/simulation/simulator.js';
import { mean } from '../../src/array/statistics.js';

const WINDOW = 36 * 16;
const plane = (azimuthDeg: number) => ({ model: 'plane-wave', azimuthDeg }) as const;
const samplesOf = (options: ScenarioOptions, frames = 1) =>
  new Simulator(options).next(frames).batch.samples;
const powerDb = (samples: Float32Array) => toDb(2 * mean(samples.map((value) => value * value)));
const phaseDeg = (re: number, im: number) => (Math.atan2(im, re) * 180) / Math.PI;

/** E{x[k]·conj(x[0])} / E{|x[0]|²} of each antenna k, as [size, degrees]. */
function againstFirst(samples: Float32Array) {
  const r = new Float64Array(128);
  for (let at = 0; at < samples.length; at += 16) addOuterProduct(r, samples, at);
  return Array.from({ length: 8 }, (_, k) => [
    Math.hypot(r[16 * k], r[16 * k + 1]) / r[0],
    phaseDeg(r[16 * k], r[16 * k + 1]),
  ]);
}

/** Antenna 0's correlation with a training sequence at each of the 11 taps. */
function tapSizes(window: Float32Array, tsc: number) {
  return Array.from({ length: 11 }, (_, tap) => {
    let [re, im] = [0, 0];
    TRAINING_SEQUENCES[tsc].forEach((bit, q) => {
      const phase = Math.PI * (bit + q / 2);
      const [i, j] = window.subarray(16 * (tap + q));
      re += i * Math.cos(phase) + j * Math.sin(phase);
      im += j * Math.cos(phase) - i * Math.sin(phase);
    });
    return Math.hypot(re, im) / 26;
  });
}

describe('the link simulator', () => {
  it('repeats itself for a seed, however the run is cut into batches', () => {
    const options = { mobiles: [{}, { model: 'bu' }], interference: { case: 'fhu' } } as const;
    const whole = samplesOf(structuredClone(options) as never, 140);
    const simulator = new Simulator(structuredClone(options) as never);
    const pieces = [1, 39, 100].flatMap((frames) => [...simulator.next(frames).batch.samples]);
    expect(pieces.every((value, i) => value === whole[i])).toBe(true);
    expect(samplesOf({ seed: 2 })).not.toEqual(samplesOf({ seed: 1 }));
    expect(new Simulator({}, { run: 1 }).next().batch.samples).not.toEqual(samplesOf({}));
  });

  it('has a mobile at +30° reach each element 90° later than the one before', () => {
    const phases = againstFirst(samplesOf({ mobiles: [plane(30)], snrDb: 60 }));
    expect(phases[1][1]).toBeCloseTo(-90, 0);
    expect(phases[3][1]).toBeCloseTo(90, 0);
  });

  it('puts scattered mobiles on the same side as a plane wave, and BU’s echo to the left', () => {
    const stepDeg = (model: 'tu' | 'gaa' | 'bu') => {
      const options = { mobiles: [{ model, azimuthDeg: 30 }], hopping: true, shadowingDb: 0 };
      return againstFirst(samplesOf(options, 400))[1][1];
    };
    expect(Math.abs(stepDeg('tu') + 90)).toBeLessThan(4);
    expect(Math.abs(stepDeg('gaa') + 90)).toBeLessThan(4);
    // A third of the power at −15° (+47° a step) turns the sum by about 16°.
    expect(stepDeg('bu')).toBeGreaterThan(-80);
  });

  it('peaks at tap 5 with the training sequence asked for', () => {
    const taps = tapSizes(samplesOf({ mobiles: [{ ...plane(0), tsc: 3 }], levelDb: 0 }), 3);
    expect(taps.indexOf(Math.max(...taps))).toBe(5);
    expect(taps[5]).toBeGreaterThan(0.8);
  });

  it('gives whole bursts that hold the window, at any rate', () => {
    const options = { mobiles: [plane(10)], snrDb: 80, levelDb: 0 };
    const { batch } = new Simulator({ ...options, wholeBursts: true, samplesPerSymbol: 4 }).next();
    const at = (bit: number) => batch.samples.subarray(64 * (bit - batch.firstSymbol));
    const window = samplesOf(options);
    for (let bit = 68; bit < 83; bit++)
      expect(at(bit)[2]).toBeCloseTo(window[16 * (bit - 56) + 2], 2);
    expect(powerDb(at(-4).subarray(0, 64))).toBeLessThan(-50);
  });

  it('sends 12 bursts in 104 under DTX, with the level and the noise asked for', () => {
    const mobiles = [{ ...plane(0), dtx: true, timeslot: 3 }];
    const { batch, truth } = new Simulator({ mobiles, levelDb: -20, snrDb: 30 }).next(104);
    const levels = truth.map((_, i) =>
      powerDb(batch.samples.subarray(i * WINDOW, (i + 1) * WINDOW)),
    );
    const sent = [25, 51, 52, 53, 54, 55, 56, 57, 58, 59, 77, 103];
    expect(truth.filter((row) => row.transmitted).map((row) => row.frameNumber)).toEqual(sent);
    expect(mean(sent.map((frame) => levels[frame]))).toBeCloseTo(-20, 0);
    expect(mean(levels.filter((_, frame) => !sent.includes(frame)))).toBeCloseTo(-50, 0);
  });

  it('can leave the silent slots out, while the mobile drives on', () => {
    const mobiles = [{ ...plane(0), dtx: true, route: 'clockwise' as const }];
    const all = new Simulator({ mobiles }).next(104).truth.filter((row) => row.transmitted);
    const { batch, truth } = new Simulator({ mobiles, omitSilent: true }).next(104);
    expect([...batch.frameNumber]).toEqual(all.map((row) => row.frameNumber));
    expect(truth.map((row) => row.azimuthDeg)).toEqual(all.map((row) => row.azimuthDeg));
    expect(batch.samples).toHaveLength(12 * WINDOW);
  });

  it.each(['fhs', 'fhu', 'ffs', 'ffu'] as const)('reports the C/I that is there: %s', (name) => {
    const excess = Array.from({ length: 30 }, (_, run) => {
      const mobiles = [{ ...plane(0), distanceM: 1000 }];
      // Less shadowing, so that a short run finds the mean.
      const options = { mobiles, shadowingDb: 3, interference: { case: name, ciDb: -20 } };
      const { batch, truth } = new Simulator(options, { run }).next(60);
      expect(truth[59].ciDb).toBeCloseTo(-20);
      return fromDb(powerDb(batch.samples) + 30 - 20);
    });
    expect(Math.abs(toDb(mean(excess)))).toBeLessThan(0.4);
  });

  it('lets only a synchronized interferer’s training sequence into the window', () => {
    const strongest = (name: 'ffs' | 'ffu') => {
      const interference = { case: name, ciDb: -40, cells: 1 };
      const samples = samplesOf({ interference }, 40);
      const windows = Array.from({ length: 40 }, (_, i) => samples.subarray(i * WINDOW));
      return mean(windows.map((window) => Math.max(...tapSizes(window, 1)))) / Math.sqrt(10);
    };
    expect(strongest('ffs')).toBeGreaterThan(1.5 * strongest('ffu'));
  });

  it('sends a co-channel user as a second channel on the same samples', () => {
    const coChannel = { offsetDeg: -25, powerDb: 6, tsc: 2, ownChannel: true };
    const { batch, truth } = new Simulator({ mobiles: [{ ...plane(10), coChannel }] }).next();
    expect(truth).toMatchObject([
      { channel: 0, tsc: 0, azimuthDeg: 10, ciDb: expect.closeTo(-6) },
      { channel: 1, tsc: 2, azimuthDeg: -15, ciDb: expect.closeTo(6) },
    ]);
    expect(batch.samples.subarray(WINDOW)).toEqual(batch.samples.subarray(0, WINDOW));
    expect(powerDb(batch.samples)).toBeCloseTo(-30 + toDb(1 + fromDb(6)), 0);
  });

  it('gives a downlink covariance for the downlink carrier of a physical array', () => {
    const options = { array: { spacingM: 0.08 }, arfcns: [512], mobiles: [plane(50)] };
    const covariance = new Simulator(options).next().truth[0].downlink();
    const gainAt = (hz: number) => {
      const step = (2 * Math.PI * 0.08 * hz * Math.sin((50 * Math.PI) / 180)) / 299_792_458;
      const weights = Array.from({ length: 8 }, (_, k) => [Math.cos(k * step), Math.sin(k * step)]);
      return deliveredPower(covariance, weights.flat()) / 8 / elementPower(covariance);
    };
    expect(gainAt(1805.2e6)).toBeCloseTo(8, 3);
    expect(gainAt(1710.2e6)).toBeLessThan(7.5);
  });

  it('moves a mobile round the base at its speed and turns it at the sector’s edge', () => {
    const mobile = { ...plane(55), distanceM: 200, speedKmh: 72, route: 'clockwise' as const };
    const azimuths = new Simulator({ mobiles: [mobile] }).next(650).truth.map((t) => t.azimuthDeg);
    expect(azimuths[130]).toBeCloseTo(55 + ((20 * 0.6) / 200) * (180 / Math.PI), 3);
    expect(Math.max(...azimuths)).toBeLessThan(61.5);
    expect(azimuths[649]).toBeLessThan(50);
  });

  it('lets the level follow the shadowing where it is not held', () => {
    const snrs = Array.from({ length: 300 }, (_, run) => {
      const options = { holdLevel: false, mobiles: [{ azimuthDeg: 0 }] };
      return new Simulator(options, { run }).next().truth[0].snrDb;
    });
    expect(Math.abs(mean(snrs) - 20)).toBeLessThan(1.4);
    expect(Math.abs(Math.sqrt(mean(snrs.map((db) => (db - 20) ** 2))) - 8)).toBeLessThan(1);
  });

  it('takes the mobile’s channel from impulse responses, with their peak on time', () => {
    const values = new Float32Array(50 * 4 * 16);
    for (let n = 0; n < 50; n++) {
      for (let k = 0; k < 8; k++) {
        values.set([7 * Math.cos(n + k), 7 * Math.sin(n + k)], (n * 4 + 3) * 16 + 2 * k);
      }
    }
    const recording = recordingOf({ antennas: 8, taps: 4, values });
    const { samples } = new Simulator({ levelDb: 0, snrDb: 60 }, { recording }).next(120).batch;
    expect(againstFirst(samples)[1][1]).toBeCloseTo(180 / Math.PI, 1);
    expect(tapSizes(samples, 0)[5]).toBeCloseTo(1, 2);
  });
});

describe('a faulty receiver', () => {
  const clean = { mobiles: [plane(0)], snrDb: 80, levelDb: -20 };

  it('has the branch gains and phases asked for', () => {
    const faults = {
      branchPhasesDeg: [0, 40, 0, 0, 0, 0, 0, 0],
      branchGainsDb: [0, 0, -6.0206, 0, 0, 0, 0, 0],
    };
    const branches = againstFirst(samplesOf({ ...clean, faults }));
    expect(branches[1][1]).toBeCloseTo(40, 1);
    expect(branches[2][0]).toBeCloseTo(0.5, 2);
  });

  it('states the errors and the coupling that it drew, on each link', () => {
    const array = { couplingDb: -15 };
    const simulator = new Simulator({ ...clean, array, faults: { phaseErrorDeg: 30 } });
    const { batch, truth } = simulator.next();
    const broadside = (link: 'receive' | 'transmit', k: number) => {
      const { coupling, branchGains } = simulator.calibration[link]!;
      const [re, im] = coupling![k].reduce((a, b) => [a[0] + b[0], a[1] + b[1]]);
      return phaseDeg(re, im) + phaseDeg(...branchGains![k]);
    };
    expect(Math.hypot(...simulator.calibration.receive!.coupling![0][1])).toBeCloseTo(0.178, 3);
    const received = againstFirst(batch.samples)[1][1];
    expect(received).toBeCloseTo(broadside('receive', 1) - broadside('receive', 0), 1);
    const [re, im] = truth[0].downlink().subarray(16);
    expect(phaseDeg(re, im)).toBeCloseTo(broadside('transmit', 1) - broadside('transmit', 0), 1);
    expect(Math.abs(phaseDeg(re, im) - received)).toBeGreaterThan(1);
  });

  it('adds DC, turns with a carrier offset, and clips', () => {
    const ideal = samplesOf(clean);
    const offset = samplesOf({ ...clean, faults: { dcDb: -40 } }).map((v, i) => v - ideal[i]);
    expect(Math.hypot(offset[0], offset[1])).toBeCloseTo(0.01, 4);
    expect(offset[160]).toBeCloseTo(offset[0], 4);

    const turned = samplesOf({ ...clean, faults: { carrierOffsetHz: 1_625_000 / 6 / 360 } });
    const turnDeg = (at: number) =>
      phaseDeg(
        turned[at] * ideal[at] + turned[at + 1] * ideal[at + 1],
        turned[at + 1] * ideal[at] - turned[at] * ideal[at + 1],
      );
    expect(turnDeg(16 * 20) - turnDeg(0)).toBeCloseTo(20, 0);

    expect(Math.max(...samplesOf({ ...clean, faults: { clipDb: -40 } }))).toBeCloseTo(0.01, 6);
  });
});
