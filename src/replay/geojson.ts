/** A plan as GeoJSON (RFC 7946), a feature to a line. docs/soundings.md lists the properties. */
import { wrapDeg } from '../array/geometry.js';
import {
  type Place,
  placeToward,
  type Position,
  positionOf,
  type RoutePoint,
} from '../captures/formats/soundings/route.js';
import type { BearingLine, Plan } from './plan.js';
import type { SectorView } from './trail.js';

type Coordinates = [longitude: number, latitude: number];
type Properties = Record<string, string | number | undefined>;

const ARC_STEPS = 48;
const SITE: Place = [0, 0];

const rounded = (value: number, decimals: number): number => Number(value.toFixed(decimals));

/** To a centimetre. */
const coordinatesOf = ({ longitudeDeg, latitudeDeg }: Position): Coordinates => [
  rounded(longitudeDeg, 7),
  rounded(latitudeDeg, 7),
];

/** A line that crossed the antimeridian whole would be drawn round the world. */
function cutAtAntimeridian(line: readonly Coordinates[]): Coordinates[][] {
  const parts: Coordinates[][] = [[line[0]]];
  for (let k = 1; k < line.length; k++) {
    const [[fromLon, fromLat], [toLon, toLat]] = [line[k - 1], line[k]];
    if (Math.abs(toLon - fromLon) > 180) {
      const edge = 180 * Math.sign(fromLon);
      const share = (edge - fromLon) / wrapDeg(toLon - fromLon) || 0;
      const latitude = rounded(fromLat + share * (toLat - fromLat), 7);
      parts[parts.length - 1].push([edge, latitude]);
      parts.push([[-edge, latitude]]);
    }
    parts[parts.length - 1].push(line[k]);
  }
  return parts;
}

function feature(type: string, coordinates: unknown, properties: Properties): string {
  const entries = Object.entries(properties).map(([key, value]) => [
    key,
    typeof value === 'number' ? rounded(value, 3) : value,
  ]);
  const geometry = { type, coordinates };
  return JSON.stringify({
    type: 'Feature',
    properties: Object.fromEntries(entries) as Properties,
    geometry,
  });
}

/** Along the arc of the scan, then in to the site and out again. */
function outlineOf({ bearingDeg, scanDeg: [low, high] }: SectorView, rangeM: number): Place[] {
  const arc = Array.from({ length: ARC_STEPS + 1 }, (_, k) =>
    placeToward(bearingDeg + low + ((high - low) * k) / ARC_STEPS, rangeM),
  );
  return [...arc, SITE, arc[0]];
}

const placesOf = (leg: readonly RoutePoint[]): Place[] => leg.map(({ place }) => place);

function* featuresOf(plan: Plan): Generator<string> {
  const at = (place: Place): Coordinates => coordinatesOf(positionOf(plan.site, place));
  function lines(places: readonly Place[], properties: Properties): string[] {
    // A LineString needs two positions, and a fix between two gaps has one.
    const line = (places.length > 1 ? places : [places[0], places[0]]).map(at);
    return cutAtAntimeridian(line).map((part) => feature('LineString', part, properties));
  }
  const bearing = (line: BearingLine): string[] =>
    lines([SITE, line.end], {
      kind: 'bearing',
      sector: line.sector,
      channel: line.channel,
      time_s: line.seconds,
      azimuth_deg: line.azimuthDeg,
      bearing_deg: line.bearingDeg,
    });

  yield feature('Point', coordinatesOf(plan.site), { kind: 'site' });
  for (const leg of plan.legs) {
    yield* lines(placesOf(leg), {
      kind: 'track',
      time_s: leg[0].seconds,
      end_s: leg.at(-1)!.seconds,
    });
  }
  for (const stretch of plan.stretches) {
    const { sector, channel, bursts, detected, doubtful } = stretch;
    const properties = {
      ...{ kind: 'stretch', sector, channel, time_s: stretch.from, end_s: stretch.to },
      ...{ bursts, detected, doubtful, error_deg: stretch.rmsErrorDeg },
      ...{ gain_db: stretch.gainDb, level_db: stretch.levelDb },
    };
    for (const leg of stretch.legs) yield* lines(placesOf(leg), properties);
  }
  for (const { line } of plan.stretches) if (line) yield* bearing(line);
  for (const line of plan.medians) yield* bearing(line);
  for (const [sector, view] of plan.sectors) {
    yield* lines(outlineOf(view, plan.rangeM), {
      kind: 'sector',
      sector,
      bearing_deg: view.bearingDeg,
    });
  }
  for (const { place, seconds, sector, kind, text } of plan.events) {
    if (!place) continue;
    yield feature('Point', at(place), {
      kind: 'event',
      sector,
      time_s: seconds,
      event: kind,
      text,
    });
  }
}

export const geoJsonOf = (plan: Plan): string =>
  `{"type":"FeatureCollection","features":[\n${[...featuresOf(plan)].join(',\n')}\n]}\n`;
