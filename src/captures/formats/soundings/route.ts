/** A GPS track as the site sees it: on a plane that keeps each fix's range and bearing. */
import geodesy from 'geographiclib-geodesic';
import { toDegrees, toRadians } from '../../../array/geometry.js';
import type { Fix } from './gps-track.js';

export interface Position {
  readonly latitudeDeg: number;
  readonly longitudeDeg: number;
}

/** Metres from the site. */
export type Place = readonly [eastM: number, northM: number];

export interface RoutePoint {
  readonly seconds: number;
  readonly place: Place;
}

/** Over a longer gap, a straight line says little of where a car went. */
const MAX_GAP_SECONDS = 30;
/** A fix stands for this long beside a gap or an end. */
const HOLD_SECONDS = 1;

const { WGS84 } = geodesy.Geodesic;

export function placeToward(bearingDeg: number, rangeM: number): Place {
  return [rangeM * Math.sin(toRadians(bearingDeg)), rangeM * Math.cos(toRadians(bearingDeg))];
}

/** Clockwise from true north, within ±180°. */
export const bearingOf = ([eastM, northM]: Place): number => toDegrees(Math.atan2(eastM, northM));

export function routeFrom(site: Position, fixes: readonly Fix[]): RoutePoint[] {
  return fixes.map(({ seconds, latitudeDeg, longitudeDeg }) => {
    const path = WGS84.Inverse(site.latitudeDeg, site.longitudeDeg, latitudeDeg, longitudeDeg);
    return { seconds, place: placeToward(path.azi1!, path.s12!) };
  });
}

export function positionOf(site: Position, place: Place): Position {
  const rangeM = Math.hypot(...place);
  const end = WGS84.Direct(site.latitudeDeg, site.longitudeDeg, bearingOf(place), rangeM);
  return { latitudeDeg: end.lat2!, longitudeDeg: end.lon2! };
}

function indexAfter(route: readonly RoutePoint[], seconds: number): number {
  let [low, high] = [0, route.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (route[middle].seconds > seconds) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Undefined where the track does not tell. */
export function placeAt(route: readonly RoutePoint[], seconds: number): Place | undefined {
  const next = indexAfter(route, seconds);
  const around = route.slice(Math.max(0, next - 1), next + 1);
  const [from, to] = around;
  if (around.length < 2 || to.seconds - from.seconds > MAX_GAP_SECONDS) {
    return around.find((point) => Math.abs(point.seconds - seconds) <= HOLD_SECONDS)?.place;
  }
  const share = (seconds - from.seconds) / (to.seconds - from.seconds);
  const between = (axis: 0 | 1): number =>
    from.place[axis] + share * (to.place[axis] - from.place[axis]);
  return [between(0), between(1)];
}

/** The way from one time to another: a list of points for each part of it that has no gap. */
export function legsOf(
  route: readonly RoutePoint[],
  from = -Infinity,
  to = Infinity,
): RoutePoint[][] {
  const endAt = (seconds: number): RoutePoint[] => {
    const place = placeAt(route, seconds);
    return place ? [{ seconds, place }] : [];
  };
  const [first, last] = [indexAfter(route, from), indexAfter(route, to)];
  const legs = [endAt(from)];
  for (let k = first; k < last; k++) {
    if (k > 0 && route[k].seconds - route[k - 1].seconds > MAX_GAP_SECONDS) legs.push([]);
    legs[legs.length - 1].push(route[k]);
  }
  // Just before the fix that ends a gap, the mobile is taken to be at that fix already.
  const [before, after] = [route[last - 1], route.at(last)];
  const isPastGap =
    before &&
    after &&
    to - before.seconds > HOLD_SECONDS &&
    after.seconds - before.seconds > MAX_GAP_SECONDS;
  if (isPastGap) legs.push([]);
  legs[legs.length - 1].push(...endAt(to));
  return legs.filter((leg) => leg.length > 0);
}
