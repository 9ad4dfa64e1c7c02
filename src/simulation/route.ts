/** A mobile on its way round the base, in sections of five metres. Zetterberg 2.C.3. */
import { toDegrees } from '../array/geometry.js';
import { FRAME_SECONDS } from '../gsm/frames.js';
import type { ChannelModel } from './models.js';
import type { Random } from './random.js';
import { Rays } from './rays.js';

export const SECTOR_EDGE_DEG = 60;
export const SECTION_M = 5;
const SHADOW_CORRELATION_M = 110;

export interface Journey {
  readonly distanceM: number;
  readonly azimuthDeg: number;
  readonly speedKmh: number;
  /** `stay` starts every section at the same azimuth. The others turn at the sector's edges. */
  readonly route: 'stay' | 'clockwise' | 'anticlockwise';
  /** Skipped between two sections. */
  readonly jumpM: number;
  readonly shadowingDb: number;
}

export class Route {
  /** A new object in each section, never changed afterwards. */
  rays!: Rays;
  #sectionAzimuthDeg: number;
  #travelledM = 0;
  /** +1 is clockwise. */
  #direction: number;
  #shadowsDb: number[];

  constructor(
    private readonly model: ChannelModel,
    readonly journey: Journey,
    private readonly random: Random,
  ) {
    this.#sectionAzimuthDeg = journey.azimuthDeg;
    this.#direction = journey.route === 'anticlockwise' ? -1 : 1;
    this.#shadowsDb = Array.from(
      { length: model.shadowedClusters },
      () => journey.shadowingDb * random.gaussian(),
    );
    this.#place();
  }

  get azimuthDeg(): number {
    return this.#sectionAzimuthDeg + this.#turnDeg(this.#travelledM);
  }

  /** How far the mobile is from the section's start, along the rays' y. */
  get leftM(): number {
    return -this.#direction * this.#travelledM;
  }

  /** Moves on by one TDMA frame. */
  step(): void {
    this.#travelledM += (this.journey.speedKmh / 3.6) * FRAME_SECONDS;
    if (this.#travelledM < SECTION_M) return;
    this.#travelledM -= SECTION_M;
    const strideM = SECTION_M + this.journey.jumpM;
    this.#sectionAzimuthDeg += this.#turnDeg(strideM);
    if (this.#direction * this.#sectionAzimuthDeg >= SECTOR_EDGE_DEG) this.#direction *= -1;
    // Zetterberg (2.97)
    const kept = Math.exp(-strideM / SHADOW_CORRELATION_M);
    const freshDb = this.journey.shadowingDb * Math.sqrt(1 - kept ** 2);
    this.#shadowsDb = this.#shadowsDb.map((db) => kept * db + freshDb * this.random.gaussian());
    this.#place();
  }

  #turnDeg(metres: number): number {
    const { route, distanceM } = this.journey;
    return route === 'stay' ? 0 : toDegrees((this.#direction * metres) / distanceM);
  }

  #place(): void {
    const { distanceM } = this.journey;
    const spot = { distanceM, azimuthDeg: this.#sectionAzimuthDeg, shadowsDb: this.#shadowsDb };
    this.rays = new Rays(this.model.rays);
    this.model.place(this.rays, spot, this.random);
  }
}
