/** A GPS track as the array sees it. */
import geodesy from 'geographiclib-geodesic';
import { toDegrees, toRadians } from '../../../array/geometry.js';
import type { Fix } from './gps-track.js';

export interface Site {
  readonly latitudeDeg: number;
  readonly longitudeDeg: number;
  /** The compass bearing of broadside, clockwise from true north. */
  readonly bearingDeg: number;
}

/** A fix in metres from the array: along broadside, and to the right of it. */
export interface RoutePoint {
  readonly seconds: number;
  readonly aheadM: number;
  readonly rightM: number;
}

/** Over a longer gap, a straight line says little of where a car went. */
const MAX_GAP_SECONDS = 30;
/** A fix stands for this long beside a gap or an end. */
const HOLD_SECONDS = 1;

export function routeFrom(site: Site, fixes: readonly Fix[]): RoutePoint[] {
  const { WGS84 } = geodesy.Geodesic;
  return fixes.map(({ seconds, latitudeDeg, longitudeDeg }) => {
    const path = WGS84.Inverse(site.latitudeDeg, site.longitudeDeg, latitudeDeg, longitudeDeg);
    const [rangeM, angle] = [path.s12!, toRadians(path.azi1! - site.bearingDeg)];
    return { seconds, aheadM: rangeM * Math.cos(angle), rightM: rangeM * Math.sin(angle) };
  });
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

/** Clockwise from broadside, or NaN where the track does not tell. */
export function azimuthAt(route: readonly RoutePoint[], seconds: number): number {
  const next = indexAfter(route, seconds);
  const around = route.slice(Math.max(0, next - 1), next + 1);
  const [from, to] = around;
  if (around.length < 2 || to.seconds - from.seconds > MAX_GAP_SECONDS) {
    const near = around.find((point) => Math.abs(point.seconds - seconds) <= HOLD_SECONDS);
    return near ? toDegrees(Math.atan2(near.rightM, near.aheadM)) : NaN;
  }
  const share = (seconds - from.seconds) / (to.seconds - from.seconds);
  const rightM = from.rightM + share * (to.rightM - from.rightM);
  return toDegrees(Math.atan2(rightM, from.aheadM + share * (to.aheadM - from.aheadM)));
}
