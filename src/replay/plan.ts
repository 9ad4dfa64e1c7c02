/** A trial on the ground, in metres from the site. The report draws it, and GeoJSON holds it. */
import { toDb } from '../array/decibels.js';
import {
  legsOf,
  type Place,
  placeAt,
  placeToward,
  type Position,
  type RoutePoint,
} from '../captures/formats/soundings/route.js';
import { SILENCE_SECONDS } from './silences.js';
import type { ChannelSummary } from './summary.js';
import type { TimelineEvent } from './timeline.js';
import type { Beam, SectorView, Stretch, Trail } from './trail.js';

/** How long the lines are drawn where no GPS track gives a range. */
const NOMINAL_RANGE_M = 1000;

export interface BearingLine {
  readonly sector: string;
  readonly channel: number;
  /** Absent for a channel's median. */
  readonly seconds?: number;
  readonly azimuthDeg: number;
  /** From true north, 0 to 360. */
  readonly bearingDeg: number;
  /** It starts at the site, and ends at the mobile's range. */
  readonly end: Place;
  /** Where the mobile was just then. */
  readonly mobile?: Place;
}

export interface PlannedStretch extends Pick<Stretch, 'sector' | 'channel' | 'from' | 'to'> {
  readonly bursts: number;
  readonly detected: number;
  readonly doubtful: number;
  /** Each is NaN where no burst gave one. */
  readonly rmsErrorDeg: number;
  readonly gainDb: number;
  readonly levelDb: number;
  /** Empty in a gap of the track. */
  readonly legs: readonly (readonly RoutePoint[])[];
  readonly line?: BearingLine;
}

/** Times are since the capture's first burst. */
export interface Plan {
  readonly site: Position;
  /** Of the farthest place at which the mobile was heard. */
  readonly rangeM: number;
  /** The most that a beam can gain. */
  readonly limitDb: number;
  readonly sectors: ReadonlyMap<string, SectorView>;
  /** The whole GPS track, between its gaps. */
  readonly legs: readonly (readonly RoutePoint[])[];
  readonly stretches: readonly PlannedStretch[];
  readonly stretchSeconds: number;
  /** With no GPS track, a line at each channel's median azimuth. */
  readonly medians: readonly BearingLine[];
  readonly events: readonly (TimelineEvent & { readonly place?: Place })[];
  readonly crowded: boolean;
}

function lineOf(
  { sector, channel }: { sector: string; channel: number },
  beam: Omit<Beam, 'seconds'> & Partial<Beam>,
  rangeM: number,
  mobile?: Place,
): BearingLine | undefined {
  if (Number.isNaN(beam.bearingDeg)) return undefined;
  const bearingDeg = ((beam.bearingDeg % 360) + 360) % 360;
  const end = placeToward(bearingDeg, mobile ? Math.hypot(...mobile) : rangeM);
  return { ...beam, sector, channel, bearingDeg, end, mobile };
}

function farthestM(legs: readonly (readonly RoutePoint[])[]): number {
  return legs.flat().reduce((most, { place }) => Math.max(most, Math.hypot(...place)), 0);
}

export function planOf(
  trail: Trail,
  channels: readonly ChannelSummary[],
  events: readonly TimelineEvent[],
): Plan {
  const { site } = trail.ground;
  const route = trail.ground.route.map((p) => ({ ...p, seconds: p.seconds - trail.trackSeconds }));
  const ways = trail.stretches().map((stretch, k, all) => {
    const next = all[k + 1]?.from ?? Infinity;
    const to = next - stretch.to <= SILENCE_SECONDS ? next : stretch.to;
    return { ...stretch, to, legs: legsOf(route, stretch.from, to) };
  });
  const legs = legsOf(route);
  const rangeM = farthestM(ways.flatMap((way) => way.legs)) || farthestM(legs) || NOMINAL_RANGE_M;
  const stretches = ways.map(({ sums, beam, ...way }) => ({
    ...way,
    bursts: sums.bursts,
    detected: sums.detected,
    doubtful: sums.doubtful,
    rmsErrorDeg: Math.sqrt(sums.squaredErrorDeg / sums.withTruth),
    gainDb: sums.gainDb / sums.withGain,
    levelDb: sums.levelDb / sums.steered,
    line: beam && lineOf(way, beam, rangeM, placeAt(route, beam.seconds)),
  }));
  const medians = (route.length > 0 ? [] : channels).flatMap((channel) => {
    const azimuthDeg = channel.quantileDeg(0.5);
    const bearingDeg = (trail.sectors.get(channel.sector)?.bearingDeg ?? NaN) + azimuthDeg;
    return lineOf(channel, { azimuthDeg, bearingDeg }, rangeM) ?? [];
  });
  return {
    site,
    rangeM,
    limitDb: toDb(trail.elements),
    sectors: trail.sectors,
    legs,
    stretches,
    stretchSeconds: trail.widthSeconds,
    medians,
    events: events.map((event) => ({ ...event, place: placeAt(route, event.seconds) })),
    crowded: trail.crowded,
  };
}
