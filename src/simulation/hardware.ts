/** The simulated array and radio, with whatever is wrong with them. */
import type { Calibration, Complex, LinkCalibration } from '../array/calibration.js';
import { fromPolar } from '../array/complex.js';
import { fromDb, toDb } from '../array/decibels.js';
import {
  electricalPositions,
  type Geometry,
  geometryOf,
  type Position,
} from '../array/geometry.js';
import { resolveSettings } from '../beamformer/options.js';
import { bandMiddle } from '../gsm/bands.js';
import { SYMBOL_RATE_HZ } from '../gsm/frames.js';
import { sizeOf } from './covariance.js';
import { addNoise } from './noise.js';
import type { Random } from './random.js';
import { arraySettings, type Scenario } from './scenario.js';

type Matrix = readonly (readonly Complex[])[];

/** Coupling that is `nearestDb` between the closest elements and spreads as in free space. */
function couplingOf(positions: readonly Position[], nearestDb: number): Matrix {
  const gaps = positions.map(([x, y]) => positions.map(([u, v]) => Math.hypot(x - u, y - v)));
  const nearest = Math.min(...gaps.flat().filter((gap) => gap > 0));
  return gaps.map((row) =>
    row.map((gap) => (gap ? fromPolar(nearestDb + 2 * toDb(nearest / gap), -360 * gap) : [1, 0])),
  );
}

/** Replaces each vector of [vector][antenna][re, im] by `matrix · vector`. */
function multiplyEach(vectors: Float64Array, matrix: Matrix): void {
  for (let start = 0; start < vectors.length; start += 2 * matrix.length) {
    const vector = vectors.slice(start, start + 2 * matrix.length);
    for (let row = 0; row < matrix.length; row++) {
      let [re, im] = [0, 0];
      for (let k = 0; k < matrix.length; k++) {
        const entry = matrix[row][k];
        re += entry[0] * vector[2 * k] - entry[1] * vector[2 * k + 1];
        im += entry[0] * vector[2 * k + 1] + entry[1] * vector[2 * k];
      }
      vectors[start + 2 * row] = re;
      vectors[start + 2 * row + 1] = im;
    }
  }
}

/** Multiplies antenna k of each vector by `gains[k]`. */
function scaleEach(vectors: Float64Array, gains: readonly Complex[]): void {
  gains.forEach(([gainRe, gainIm], k) => {
    for (let at = 2 * k; at < vectors.length; at += 2 * gains.length) {
      const re = vectors[at];
      vectors[at] = gainRe * re - gainIm * vectors[at + 1];
      vectors[at + 1] = gainRe * vectors[at + 1] + gainIm * re;
    }
  });
}

function transposed(matrix: Float64Array): Float64Array {
  const size = sizeOf(matrix);
  return matrix.map((_, at) => {
    const [row, column] = [Math.floor(at / 2 / size), (at >> 1) % size];
    return matrix[2 * (column * size + row) + (at % 2)];
  });
}

export class Hardware {
  readonly antennas: number;
  readonly geometry: Geometry;
  /** The faults that were drawn. A beamformer that is given this sees an ideal array. */
  readonly calibration: Calibration;

  constructor(
    private readonly scenario: Scenario,
    random: Random,
  ) {
    const { array, faults } = scenario;
    const settings = resolveSettings(arraySettings(scenario));
    const antennas = (this.antennas = settings.antennas);
    this.geometry = geometryOf(settings);
    const link = (frequencyHz: number, phasesDeg?: number[], dbs?: number[]): LinkCalibration => {
      const positions = electricalPositions(this.geometry, frequencyHz);
      const coupling =
        array.couplingDb === undefined ? array.coupling : couplingOf(positions, array.couplingDb);
      const branchGains = positions.map((_, k) =>
        fromPolar(
          faults.gainErrorDb * random.gaussian() + (dbs?.[k] ?? 0),
          faults.phaseErrorDeg * random.gaussian() + (phasesDeg?.[k] ?? 0),
        ),
      );
      const ideal = branchGains.every(([re, im]) => re === 1 && im === 0);
      return { ...(!ideal && { branchGains }), ...(coupling && { coupling }) };
    };
    const { uplinkHz, downlinkHz } = bandMiddle(array.band);
    const dcOffsets = Array.from({ length: antennas }, () =>
      fromPolar(faults.dcDb ?? 0, random.uniform(0, 360)),
    );
    this.calibration = {
      antennas,
      receive: {
        ...link(uplinkHz, faults.branchPhasesDeg, faults.branchGainsDb),
        ...(faults.dcDb !== undefined && { dcOffsets }),
      },
      transmit: link(downlinkHz),
    };
  }

  /** Turns what an ideal array receives, from `startSeconds` on, into what the radio delivers. */
  receive(samples: Float64Array, startSeconds: number, noisePower: number, random: Random): void {
    const { faults, samplesPerSymbol } = this.scenario;
    const { coupling, branchGains, dcOffsets } = this.calibration.receive!;
    const lanes = 2 * this.antennas;
    if (coupling) multiplyEach(samples, coupling);
    for (let n = 0; faults.carrierOffsetHz && n * lanes < samples.length; n++) {
      const seconds = startSeconds + n / samplesPerSymbol / SYMBOL_RATE_HZ;
      const turn = fromPolar(0, 360 * faults.carrierOffsetHz * seconds);
      scaleEach(samples.subarray(n * lanes, (n + 1) * lanes), [turn]);
    }
    addNoise(samples, this.antennas, samplesPerSymbol, noisePower, random);
    if (branchGains) scaleEach(samples, branchGains);
    if (dcOffsets)
      samples.forEach((_, at) => (samples[at] += dcOffsets[(at % lanes) >> 1][at % 2]));
    if (faults.clipDb !== undefined) {
      const limit = Math.sqrt(fromDb(faults.clipDb));
      samples.forEach((value, at) => (samples[at] = Math.max(-limit, Math.min(limit, value))));
    }
  }

  /** An ideal array's downlink covariance R as the transmitters see it: T·R·Tᴴ. */
  transmitCovariance(ideal: Float64Array): Float64Array {
    const { coupling, branchGains } = this.calibration.transmit!;
    if (!coupling && !branchGains) return ideal;
    // T·Mᴴ: acting on the rows of M's conjugate gives its transpose.
    const timesAdjoint = (matrix: Float64Array): Float64Array => {
      const rows = matrix.map((value, at) => (at % 2 ? -value : value));
      if (coupling) multiplyEach(rows, coupling);
      if (branchGains) scaleEach(rows, branchGains);
      return transposed(rows);
    };
    return timesAdjoint(timesAdjoint(ideal));
  }
}
