/** A channel as single-bounce rays, which every model comes down to. Zetterberg (2.3). */
import { MAX_ANTENNAS, type Position, SPEED_OF_LIGHT_M_PER_S } from '../array/geometry.js';
import { addOuterProduct } from './covariance.js';
import { STEPS_PER_SYMBOL } from './pulses.js';

/** Rays whose delays round to the same eighth of a symbol share one vector. */
const GROUP_STEPS = STEPS_PER_SYMBOL / 8;
export const MAX_GROUPS = 512;

// A table of this size leaves a phase error 67 dB down, at a tenth of the cost of Math.cos.
const TURN = 4096;
const PHASOR = Float32Array.from({ length: 2 * TURN }, (_, i) =>
  (i % 2 ? Math.sin : Math.cos)((2 * Math.PI * (i >> 1)) / TURN),
);

const ELEMENTS = new Float64Array(2 * MAX_ANTENNAS);

/** The channel of one burst: a vector over the antennas at each of a few delays. */
export interface Paths {
  readonly antennas: number;
  /** In `STEPS_PER_SYMBOL`, after the direct path. */
  readonly delaySteps: readonly number[];
  /** [delay][antenna][re, im] */
  readonly vectors: Float64Array;
}

/** Scatterers as they stand for one section of a route. The mobile starts at (0, 0). */
export class Rays {
  count = 0;
  /** The mean power at one element. */
  power = 0;
  readonly delaySteps: number[] = [];
  /** Includes the element pattern. */
  readonly amplitude: Float64Array;
  /** Cosine and sine of the azimuth at the base. */
  readonly forward: Float64Array;
  readonly right: Float64Array;
  /** Where the scatterer is: x points away from the base, y to the left. */
  readonly xM: Float64Array;
  readonly yM: Float64Array;
  /** From the scatterer to the base, less the direct path. */
  readonly onwardM: Float64Array;
  readonly #group: Uint16Array;
  readonly #groupAtDelay = new Int16Array(MAX_GROUPS).fill(-1);

  constructor(capacity: number) {
    const columns = new Float64Array(6 * capacity);
    [this.amplitude, this.forward, this.right, this.xM, this.yM, this.onwardM] = Array.from(
      { length: 6 },
      (_, i) => columns.subarray(i * capacity, (i + 1) * capacity),
    );
    this.#group = new Uint16Array(capacity);
  }

  clear(): void {
    for (const steps of this.delaySteps) this.#groupAtDelay[steps / GROUP_STEPS] = -1;
    this.count = this.power = this.delaySteps.length = 0;
  }

  /** Takes in the ray whose columns were just written at index `count`. */
  commit(delaySymbols: number): void {
    const slot = Math.min(
      Math.floor((delaySymbols * STEPS_PER_SYMBOL) / GROUP_STEPS + 0.5),
      MAX_GROUPS - 1,
    );
    if (this.#groupAtDelay[slot] < 0) {
      this.#groupAtDelay[slot] = this.delaySteps.push(slot * GROUP_STEPS) - 1;
    }
    this.power += this.amplitude[this.count] * this.amplitude[this.count];
    this.#group[this.count++] = this.#groupAtDelay[slot];
  }

  /**
   * The channel on a carrier, with the mobile `leftM` along y. `positions` are in its wavelengths.
   * Fading, Doppler and the independence of the two links all come from the path lengths.
   */
  paths(
    positions: readonly Position[],
    frequencyHz: number,
    leftM = 0,
    vectors: Float64Array = new Float64Array(2 * positions.length * this.delaySteps.length),
  ): Paths {
    const { amplitude, forward, right, xM, yM, onwardM, count, delaySteps } = this;
    const antennas = positions.length;
    const lanes = 2 * antennas;
    const group = this.#group;
    const stepsPerM = (TURN * frequencyHz) / SPEED_OF_LIGHT_M_PER_S;
    const [table, elements] = [PHASOR, ELEMENTS];
    positions.forEach(([x, y], k) => {
      elements[2 * k] = TURN * x;
      elements[2 * k + 1] = TURN * y;
    });
    vectors.fill(0, 0, lanes * delaySteps.length);
    for (let n = 0; n < count; n++) {
      const along = yM[n] - leftM;
      const steps = -stepsPerM * (onwardM[n] + Math.sqrt(xM[n] * xM[n] + along * along));
      // Whole turns make the phase positive, so that truncating it rounds.
      const start = ((steps | 0) & (TURN - 1)) + 4096 * TURN + 0.5;
      const cos = forward[n];
      const sin = right[n];
      const size = amplitude[n];
      for (let lane = 0, at = group[n] * lanes; lane < lanes; lane += 2, at += 2) {
        const phase = ((start + elements[lane] * cos - elements[lane + 1] * sin) & (TURN - 1)) << 1;
        vectors[at] += size * table[phase];
        vectors[at + 1] += size * table[phase + 1];
      }
    }
    return { antennas, delaySteps, vectors };
  }

  /** E{v·vᴴ} over the fast fading, summed over delays. Zetterberg (2.20), (2.43). */
  covariance(positions: readonly Position[]): Float64Array {
    const covariance = new Float64Array(2 * positions.length ** 2);
    const vector = new Float64Array(2 * positions.length);
    for (let n = 0; n < this.count; n++) {
      for (let k = 0; k < positions.length; k++) {
        const turns = positions[k][0] * this.forward[n] - positions[k][1] * this.right[n];
        const phase = 2 * (Math.floor(TURN * turns + 0.5) & (TURN - 1));
        vector[2 * k] = this.amplitude[n] * PHASOR[phase];
        vector[2 * k + 1] = this.amplitude[n] * PHASOR[phase + 1];
      }
      addOuterProduct(covariance, vector);
    }
    return covariance;
  }
}

/** Room for the vectors of any `Rays.paths`. */
export const pathsBuffer = (antennas: number): Float64Array =>
  new Float64Array(2 * antennas * MAX_GROUPS);
