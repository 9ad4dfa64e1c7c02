/** Impulse responses from a file, standing in for a mobile's channel. Zetterberg 2.E and 6.A.1. */
import { fromDb, toDb } from '../array/decibels.js';
import { addOuterProduct, elementPower } from './covariance.js';
import type { Random } from './random.js';
import { mean } from '../array/statistics.js';

/** Consecutive responses along a route, a frame apart, with the pulse and the filter in them. */
export interface ImpulseResponses {
  readonly antennas: number;
  /** A symbol apart. */
  readonly taps: number;
  /** [response][tap][antenna][re, im] */
  readonly values: Float32Array;
}

/** Enough responses to average out the fast fading: 2.5 m in the thesis's soundings. */
export const SECTION_RESPONSES = 50;
const MAX_RECORDED_TAPS = 64;

interface Section {
  /** Of one response. */
  readonly covariance: Float64Array;
  readonly power: number;
  readonly peakTap: number;
}

/** Responses cut into sections. Work out once; any number of routes can share it. */
export interface Recording extends ImpulseResponses {
  readonly sections: readonly Section[];
  /** The sections' mean power on a logarithmic scale: the constant of (2.112). */
  readonly medianPower: number;
}

export function recordingOf(responses: ImpulseResponses): Recording {
  const { antennas, taps, values } = responses;
  const lanes = 2 * antennas;
  const count = values.length / (taps * lanes);
  if (count < SECTION_RESPONSES || taps > MAX_RECORDED_TAPS) {
    const expected = `at least ${SECTION_RESPONSES} responses of at most ${MAX_RECORDED_TAPS} taps`;
    throw new Error(`expected ${expected}, got ${count} of ${taps}`);
  }
  const sections = Array.from({ length: Math.floor(count / SECTION_RESPONSES) }, (_, index) => {
    const total = new Float64Array(lanes * antennas);
    const profile = new Array<number>(taps).fill(0);
    for (let row = 0; row < SECTION_RESPONSES * taps; row++) {
      const before = elementPower(total);
      addOuterProduct(total, values, (index * SECTION_RESPONSES * taps + row) * lanes);
      profile[row % taps] += elementPower(total) - before;
    }
    const covariance = total.map((value) => value / SECTION_RESPONSES);
    const power = elementPower(covariance);
    if (!(power > 0 && power < Infinity)) {
      const where = `responses ${index * SECTION_RESPONSES} to ${(index + 1) * SECTION_RESPONSES}`;
      throw new Error(`expected a finite power above 0 in ${where}, got ${power}`);
    }
    return { covariance, power, peakTap: profile.indexOf(Math.max(...profile)) };
  });
  const medianPower = fromDb(mean(sections.map(({ power }) => toDb(power))));
  return { ...responses, sections, medianPower };
}

/** Reads a recording from a response on, turning back at its ends so that the mobile never jumps. */
export class RecordedRoute {
  #direction = 1;

  constructor(
    private readonly recording: Recording,
    private position: number,
    private readonly hopping: boolean,
  ) {}

  get #section(): Section {
    return this.recording.sections[Math.floor(this.position / SECTION_RESPONSES)];
  }

  /** This section's mean power, against the route's median. */
  get power(): number {
    return this.#section.power / this.recording.medianPower;
  }

  /** Timing advance puts the strongest tap on time. */
  get firstLag(): number {
    return -this.#section.peakTap;
  }

  /** Scaled as `power` is. Hopping is emulated by taking any response of the section. */
  taps(random: Random): Float64Array {
    const { values, taps, antennas, medianPower } = this.recording;
    const within = this.position % SECTION_RESPONSES;
    const index = this.position + (this.hopping ? random.below(SECTION_RESPONSES) - within : 0);
    const length = 2 * antennas * taps;
    const response = Float64Array.from(values.subarray(index * length, (index + 1) * length));
    return response.map((value) => value / Math.sqrt(medianPower));
  }

  /** With matched arrays, the uplink's covariance is the downlink's too (6.A.1.1). */
  truth(): { azimuthDeg: number; downlink: () => Float64Array } {
    const { covariance } = this.#section;
    return { azimuthDeg: NaN, downlink: () => covariance };
  }

  step(): void {
    const next = this.position + this.#direction;
    if (next < 0 || next >= this.recording.sections.length * SECTION_RESPONSES) {
      this.#direction *= -1;
    }
    this.position += this.#direction;
  }
}
