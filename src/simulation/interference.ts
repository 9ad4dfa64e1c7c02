/** The co-channel mobiles of nine other cells, as the base hears them. Zetterberg 6.A. */
import { SPEED_OF_LIGHT_M_PER_S, toDegrees, toRadians } from '../array/geometry.js';
import { type Bits, NORMAL_BURST_BITS, WINDOW_FIRST_BIT, WINDOW_SYMBOLS } from '../gsm/bursts.js';
import { SLOT_SYMBOLS, SYMBOL_RATE_HZ } from '../gsm/frames.js';
import { ELEMENT_PATTERNS, type PatternName } from './element-patterns.js';
import { pathGain, shadowingMean } from './gaa.js';
import { type ChannelModel, urbanModel } from './models.js';
import { Random } from './random.js';
import { Rays } from './rays.js';
import { Route } from './route.js';
import { draw, type Interference, type Scenario } from './scenario.js';
import { mean, sum } from '../array/statistics.js';
import type { Span } from './waveform.js';

const SITE_DISTANCE_M = 3000;
const CELL_RADIUS_M = SITE_DISTANCE_M / 3;
const HOPPING_ACTIVITY = 0.5;
const SPEED_KMH = 30;

/**
 * K = 1, S = 3: every site has a co-channel sector that faces as ours does, a hexagon with the
 * site at its rear corner. The offsets and training sequences are those of table 6.7.
 */
const CELLS = [
  { siteDeg: 0, sites: 1, offsetSymbols: 114.8, tsc: 1 },
  { siteDeg: 60, sites: 1, offsetSymbols: 48.8, tsc: 2 },
  { siteDeg: -60, sites: 1, offsetSymbols: 120.1, tsc: 3 },
  { siteDeg: 30, sites: Math.sqrt(3), offsetSymbols: 136.1, tsc: 4 },
  { siteDeg: -30, sites: Math.sqrt(3), offsetSymbols: 122.5, tsc: 5 },
  { siteDeg: 120, sites: 1, offsetSymbols: 45.5, tsc: 6 },
  { siteDeg: -120, sites: 1, offsetSymbols: 108.3, tsc: 5 },
  { siteDeg: 60, sites: 2, offsetSymbols: 34.0, tsc: 7 },
  { siteDeg: -60, sites: 2, offsetSymbols: 114.9, tsc: 3 },
];
type Cell = (typeof CELLS)[number];

interface Place {
  readonly distanceM: number;
  readonly azimuthDeg: number;
  /** Its timing advance suits its own base, so it reaches ours this late. */
  readonly lateSymbols: number;
}

function placeIn({ siteDeg, sites }: Cell, random: Random): Place {
  // A hexagon is three rhombi, each spanned by two corners 120° apart.
  const corner = (random.below(3) * 2 * Math.PI) / 3;
  const next = corner + (2 * Math.PI) / 3;
  const [u, v] = [random.uniform(), random.uniform()];
  const ahead = CELL_RADIUS_M * (1 + u * Math.cos(corner) + v * Math.cos(next));
  const right = CELL_RADIUS_M * (u * Math.sin(corner) + v * Math.sin(next));
  const x = ahead + sites * SITE_DISTANCE_M * Math.cos(toRadians(siteDeg));
  const y = right + sites * SITE_DISTANCE_M * Math.sin(toRadians(siteDeg));
  const distanceM = Math.sqrt(x * x + y * y);
  const detourM = distanceM - Math.sqrt(ahead * ahead + right * right);
  return {
    distanceM,
    azimuthDeg: toDegrees(Math.atan2(y, x)),
    lateSymbols: (detourM * SYMBOL_RATE_HZ) / SPEED_OF_LIGHT_M_PER_S,
  };
}

const PLACES_TO_AVERAGE = 4096;
const cellMeans = new Map<string, number>();

/** The mean over a cell of path gain and element pattern. No pattern: the path gain alone. */
function meanGain(cell: Cell, pattern: PatternName): number {
  const key = `${CELLS.indexOf(cell)} ${pattern}`;
  if (!cellMeans.has(key)) {
    const random = new Random(0);
    const model = urbanModel(pattern);
    const rays = new Rays(model.rays);
    const powers = Array.from({ length: PLACES_TO_AVERAGE }, () => {
      const place = placeIn(cell, random);
      if (pattern === 'omni') return pathGain(place.distanceM);
      rays.clear();
      model.place(rays, { ...place, shadowsDb: [0] }, random);
      return rays.power;
    });
    cellMeans.set(key, mean(powers));
  }
  return cellMeans.get(key)!;
}

/** One timeslot of one cell that overlaps ours. */
interface Slot {
  readonly cell: Cell;
  readonly offsetSymbols: number;
  /** The share of our burst window that it covers. */
  readonly share: number;
  /** Where the scenario overrides the cell's own direction. */
  readonly azimuthDeg?: number;
  /** With fixed frequency, the one mobile that is always there. */
  readonly resident?: { readonly route: Route; readonly lateSymbols: number };
}

/** Gives the bits that it sent, or nothing for a burst too weak to matter. */
export type Transmit = (
  rays: Rays,
  leftM: number,
  tsc: number,
  delaySymbols: number,
) => Bits | undefined;

function overlap(offsetSymbols: number, first: number, symbols: number): number {
  const end = Math.min(offsetSymbols + NORMAL_BURST_BITS, first + symbols);
  return Math.max(0, end - Math.max(offsetSymbols, first)) / symbols;
}

// Propagation and the pulse's tails carry a burst this far past its nominal end.
const SPILL_SYMBOLS = 12;

export class Network {
  /** A mobile in the cell in front, for the downlink's sake. Zetterberg (6.54). */
  readonly victim: Route;
  readonly #slots: Slot[];
  readonly #model: ChannelModel;
  readonly #visitor: Rays;
  readonly #hoppingPower: number | undefined;

  constructor(
    private readonly scenario: Scenario,
    private readonly interference: Interference,
    span: Span,
    private readonly random: Random,
  ) {
    const { pattern } = scenario.array;
    const hopping = interference.case.startsWith('fh');
    this.#model = urbanModel(pattern);
    this.#visitor = new Rays(this.#model.rays);
    this.#slots = CELLS.slice(0, interference.cells).flatMap((cell) => {
      const azimuthDeg =
        interference.azimuthDeg === undefined ? undefined : draw(interference.azimuthDeg, random);
      const offsets = interference.case.endsWith('s')
        ? [0]
        : [cell.offsetSymbols - SLOT_SYMBOLS, cell.offsetSymbols];
      return offsets
        .filter((at) => overlap(at, span.firstSymbol - SPILL_SYMBOLS, span.symbols + SPILL_SYMBOLS))
        .map((offsetSymbols) => ({
          cell,
          offsetSymbols,
          azimuthDeg,
          share: overlap(offsetSymbols, WINDOW_FIRST_BIT, WINDOW_SYMBOLS),
          resident: hopping ? undefined : this.#resident(cell, azimuthDeg),
        }));
    });
    const [first] = this.#slots;
    this.victim = (first.resident ?? this.#resident(first.cell, first.azimuthDeg)).route;
    if (!hopping) return;
    const gainOf = ({ cell, azimuthDeg }: Slot): number =>
      azimuthDeg === undefined
        ? meanGain(cell, pattern)
        : meanGain(cell, 'omni') * ELEMENT_PATTERNS[pattern](azimuthDeg);
    const median = sum(this.#slots.map((slot) => slot.share * gainOf(slot)));
    this.#hoppingPower = median * shadowingMean(scenario.shadowingDb) * HOPPING_ACTIVITY;
  }

  /** At one element, over the fast fading; under hopping also over all who may be met. */
  get meanPower(): number {
    if (this.#hoppingPower !== undefined) return this.#hoppingPower;
    return sum(this.#slots.map(({ share, resident }) => share * resident!.route.rays.power));
  }

  /** Calls `transmit` for each interferer of this frame. */
  transmit(transmit: Transmit): void {
    const { random } = this;
    for (const { cell, offsetSymbols, azimuthDeg, resident } of this.#slots) {
      const tsc = this.interference.tsc ?? cell.tsc;
      if (resident) {
        const { route, lateSymbols } = resident;
        transmit(route.rays, route.leftM, tsc, offsetSymbols + lateSymbols);
      } else if (random.uniform() < HOPPING_ACTIVITY) {
        const place = placeIn(cell, random);
        const spot = {
          distanceM: place.distanceM,
          azimuthDeg: azimuthDeg ?? place.azimuthDeg,
          shadowsDb: [this.scenario.shadowingDb * random.gaussian()],
        };
        this.#visitor.clear();
        this.#model.place(this.#visitor, spot, random);
        transmit(this.#visitor, 0, tsc, offsetSymbols + place.lateSymbols);
      }
    }
  }

  /** Moves on by one TDMA frame. */
  step(): void {
    for (const { resident } of this.#slots) resident?.route.step();
    if (this.#hoppingPower !== undefined) this.victim.step();
  }

  #resident(cell: Cell, azimuthDeg: number | undefined): NonNullable<Slot['resident']> {
    const place = placeIn(cell, this.random);
    const journey = {
      distanceM: place.distanceM,
      azimuthDeg: azimuthDeg ?? place.azimuthDeg,
      speedKmh: SPEED_KMH,
      route: 'stay',
      jumpM: 0,
      shadowingDb: this.scenario.shadowingDb,
    } as const;
    const route = new Route(this.#model, journey, this.random.fork());
    return { route, lateSymbols: place.lateSymbols };
  }
}
