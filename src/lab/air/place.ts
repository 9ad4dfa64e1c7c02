/** Where a transmitter or a receiver is, as the paths between it and the array. */
import {
  electricalPositions,
  type Geometry,
  SPEED_OF_LIGHT_M_PER_S,
} from '../../array/geometry.js';
import { SYMBOL_RATE_HZ } from '../../gsm/frames.js';
import { channelModel } from '../../simulation/models.js';
import { STEPS_PER_SYMBOL } from '../../simulation/pulses.js';
import type { Random } from '../../simulation/random.js';
import { Route } from '../../simulation/route.js';
import { resolveScenario } from '../../simulation/scenario.js';
import type { Plan } from '../plan.js';

const DISTANCE_M = 2000;
const SPEED_KMH = 50;
/** A mobile keeps time by the downlink, so its bursts are late by the way there and back. */
export const ROUND_TRIP_SYMBOLS = (2 * DISTANCE_M * SYMBOL_RATE_HZ) / SPEED_OF_LIGHT_M_PER_S;

/** The rays of one delay. The same gains serve either direction, with no conjugate. */
export interface Path {
  readonly delaySymbols: number;
  /** [antenna][re, im] */
  readonly gains: Float32Array;
}

export class Place {
  readonly route: Route;

  constructor(
    private readonly geometry: Geometry,
    model: Plan['model'],
    azimuthDeg: number,
    random: Random,
  ) {
    const { mobiles, array } = resolveScenario({ mobiles: [{ model }] });
    const route = azimuthDeg > 0 ? 'anticlockwise' : 'clockwise';
    this.route = new Route(
      channelModel(mobiles[0], array.pattern),
      { distanceM: DISTANCE_M, azimuthDeg, speedKmh: SPEED_KMH, route, jumpM: 0, shadowingDb: 0 },
      random,
    );
  }

  /** They fade about a mean power of 1 at each element. */
  paths(frequencyHz: number): Path[] {
    const { rays, leftM } = this.route;
    const positions = electricalPositions(this.geometry, frequencyHz);
    const { delaySteps, vectors } = rays.paths(positions, frequencyHz, leftM);
    const [lanes, scale] = [2 * positions.length, 1 / Math.sqrt(rays.power)];
    const all = new Float32Array(vectors.length);
    for (let i = 0; i < all.length; i++) all[i] = scale * vectors[i];
    return delaySteps.map((steps, i) => ({
      delaySymbols: steps / STEPS_PER_SYMBOL,
      gains: all.subarray(i * lanes, (i + 1) * lanes),
    }));
  }
}
