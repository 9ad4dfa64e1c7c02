/** The thesis's channel models (chapter 2), each as a way to lay out rays around a mobile. */
import { fromDb } from '../array/decibels.js';
import { SPEED_OF_LIGHT_M_PER_S, toDegrees, toRadians } from '../array/geometry.js';
import { SYMBOL_RATE_HZ } from '../gsm/frames.js';
import { ELEMENT_PATTERNS, type PatternName } from './element-patterns.js';
import { gaaoSpreadDeg, pathGain } from './gaa.js';
import type { Random } from './random.js';
import type { Rays } from './rays.js';
import type { Cluster, Propagation } from './scenario.js';
import { sum } from '../array/statistics.js';
import { TU_SCATTERERS } from './tu-scatterers.js';

/** Where a section of a route starts. */
export interface Spot {
  readonly distanceM: number;
  readonly azimuthDeg: number;
  /** One for each cluster that is shadowed by itself. */
  readonly shadowsDb: readonly number[];
}

export interface ChannelModel {
  readonly rays: number;
  readonly shadowedClusters: number;
  /** Adds one section's rays. */
  place(rays: Rays, spot: Spot, random: Random): void;
}

const SYMBOLS_PER_M = SYMBOL_RATE_HZ / SPEED_OF_LIGHT_M_PER_S;
const PATTERN_STEPS = 2048;
// Keeps a mobile behind the array from having no power at all to scale.
const LEAST_PATTERN_GAIN = 1e-9;

/** Each pattern's amplitude against the cosine of the azimuth, from −1 to 1. */
const PATTERN_TABLES = new Map(
  Object.entries(ELEMENT_PATTERNS).map(([name, gain]) => [
    name,
    Float64Array.from({ length: 2 * PATTERN_STEPS + 1 }, (_, i) =>
      Math.sqrt(gain(toDegrees(Math.acos(i / PATTERN_STEPS - 1))) + LEAST_PATTERN_GAIN),
    ),
  ]),
);

const patternAt = (table: Float64Array, forward: number): number =>
  table[Math.floor((forward + 1) * PATTERN_STEPS + 0.5)];

const URBAN = Float64Array.from(TU_SCATTERERS.flat());

/** TU has one set of scatterers; BU has a second, 45° to the left and 5 dB weaker (2.C). */
const TU_CLUSTERS = [{ leftDeg: 0, powerDb: 0 }];
const BU_CLUSTERS = [...TU_CLUSTERS, { leftDeg: 45, powerDb: -5 }];

function urban(clusters: typeof TU_CLUSTERS, table: Float64Array): ChannelModel {
  return {
    rays: clusters.length * TU_SCATTERERS.length,
    shadowedClusters: clusters.length,
    place(rays, { distanceM, azimuthDeg, shadowsDb }, random) {
      const ahead = Math.cos(toRadians(azimuthDeg));
      const aside = Math.sin(toRadians(azimuthDeg));
      for (let cluster = 0; cluster < clusters.length; cluster++) {
        const { leftDeg, powerDb } = clusters[cluster];
        const cos = Math.cos(toRadians(leftDeg));
        const sin = Math.sin(toRadians(leftDeg));
        const size = Math.sqrt(pathGain(distanceM, shadowsDb[cluster] + powerDb));
        for (let i = 0; i < URBAN.length; i += 3) {
          // A shift within two by two metres gives each section its own fading.
          const out = distanceM + URBAN[i] + random.uniform(-1, 1);
          const across = URBAN[i + 1] + random.uniform(-1, 1);
          const x = out * cos - across * sin;
          const y = out * sin + across * cos;
          const rangeM = Math.sqrt(x * x + y * y);
          const n = rays.count;
          rays.forward[n] = (ahead * x + aside * y) / rangeM;
          rays.right[n] = (aside * x - ahead * y) / rangeM;
          rays.amplitude[n] = size * URBAN[i + 2] * patternAt(table, rays.forward[n]);
          rays.xM[n] = x - distanceM;
          rays.yM[n] = y;
          rays.onwardM[n] = rangeM - distanceM;
          const firstLegM = Math.sqrt(rays.xM[n] * rays.xM[n] + y * y);
          rays.commit((firstLegM + rays.onwardM[n]) * SYMBOLS_PER_M);
        }
      }
    },
  };
}

const CLUSTER_RAYS = 128;
const GAUSSIAN_REACH = 4.5;
const LOCAL_SCATTERERS_M = [100, 400] as const;

type Ray = readonly [offsetDeg: number, power: number];

/** Azimuths and powers of the rays of a cluster of power 1, about its own offset. */
function raysOf(cluster: Cluster, spreadDeg: number): Ray[] {
  const rays = Array.from({ length: CLUSTER_RAYS }, (_, n): Ray => {
    if (cluster.directions) {
      // Several rays from each direction, so that each fades.
      const which = n % cluster.directions.length;
      const { offsetDeg, powerDb } = cluster.directions[which];
      const sharers = Math.ceil((CLUSTER_RAYS - which) / cluster.directions.length);
      return [offsetDeg, fromDb(powerDb) / sharers];
    }
    // The midpoint rule on (2.24).
    const deviations = GAUSSIAN_REACH * ((2 * n + 1) / CLUSTER_RAYS - 1);
    return [deviations * (cluster.spreadDeg ?? spreadDeg), Math.exp(-0.5 * deviations ** 2)];
  });
  const total = sum(rays.map(([, power]) => power));
  return rays.map(([offsetDeg, power]) => [offsetDeg, power / total]);
}

/** GWSSUS (2.2), GAA (2.3) and GAAO (2.3.1): clusters that have one delay each. */
function clustered(propagation: Propagation, table: Float64Array): ChannelModel {
  const { model, spreadDeg, spreadFallsBeyondM } = propagation;
  const clusters = propagation.clusters ?? [{ offsetDeg: 0, powerDb: 0, delayUs: 0 }];
  return {
    rays: clusters.length * CLUSTER_RAYS,
    shadowedClusters: model === 'gaao' ? 1 : 0,
    place(rays, { distanceM, azimuthDeg, shadowsDb }, random) {
      const gain = model === 'gaao' ? pathGain(distanceM, shadowsDb[0]) : 1;
      const spreadHereDeg = gaaoSpreadDeg(distanceM, spreadDeg, spreadFallsBeyondM);
      for (const cluster of clusters) {
        for (const [offsetDeg, power] of raysOf(cluster, spreadHereDeg)) {
          const azimuth = toRadians(azimuthDeg + cluster.offsetDeg + offsetDeg);
          // Scatterers all round the mobile give the classical Doppler spectrum (2.F).
          const bearing = random.uniform(0, 2 * Math.PI);
          const rangeM = random.uniform(...LOCAL_SCATTERERS_M);
          const n = rays.count;
          rays.forward[n] = Math.cos(azimuth);
          rays.right[n] = Math.sin(azimuth);
          rays.amplitude[n] =
            Math.sqrt(gain * power * fromDb(cluster.powerDb)) * patternAt(table, rays.forward[n]);
          rays.onwardM[n] = rays.xM[n] = rangeM * Math.cos(bearing);
          rays.yM[n] = rangeM * Math.sin(bearing);
          rays.commit(cluster.delayUs * 1e-6 * SYMBOL_RATE_HZ);
        }
      }
    },
  };
}

/** One ray that does not fade, such as a calibration source. */
function planeWave(table: Float64Array): ChannelModel {
  return {
    rays: 1,
    shadowedClusters: 0,
    place(rays, { azimuthDeg, distanceM }) {
      rays.forward[0] = Math.cos(toRadians(azimuthDeg));
      rays.right[0] = Math.sin(toRadians(azimuthDeg));
      rays.amplitude[0] = patternAt(table, rays.forward[0]);
      rays.onwardM[0] = rays.xM[0] = -distanceM;
      rays.yM[0] = 0;
      rays.commit(0);
    },
  };
}

export const urbanModel = (pattern: PatternName): ChannelModel =>
  urban(TU_CLUSTERS, PATTERN_TABLES.get(pattern)!);

export function channelModel(propagation: Propagation, pattern: PatternName): ChannelModel {
  const table = PATTERN_TABLES.get(pattern)!;
  switch (propagation.model) {
    case 'tu':
      return urbanModel(pattern);
    case 'bu':
      return urban(BU_CLUSTERS, table);
    case 'plane-wave':
      return planeWave(table);
    default:
      return clustered(propagation, table);
  }
}
