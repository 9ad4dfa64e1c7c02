/** Puts any capture on the ground: its site, and true azimuths from a GPS track. */
import { wrapDeg } from '../../../array/geometry.js';
import { quoted } from '../../../text/decode.js';
import { fixed } from '../../../text/table.js';
import { valueAt } from '../../../wire/burst-samples.js';
import type {
  Capture,
  CapturedBursts,
  CaptureEvent,
  CaptureInfo,
  CaptureOptions,
  Fact,
} from '../../capture.js';
import { CaptureClock } from '../../samples/clock.js';
import { DAY_SECONDS, type GpsTime, timeOfNumber } from './gps-time.js';
import { readGpsTrack } from './gps-track.js';
import { bearingOf, placeAt, routeFrom, type RoutePoint } from './route.js';
import { type BearingOf, bearingsOf, type Site } from './site.js';

/** The reach of GSM's extended cells. */
const MAX_RANGE_M = 120_000;

interface Route {
  readonly points: readonly RoutePoint[];
  readonly since: GpsTime['since'];
}

/** The track's time at the capture's start. */
function originOf({ points, since }: Route, startTime: number | undefined): number {
  const first = points[0].seconds;
  if (since === 'capture') return 0;
  if (startTime === undefined) return first;
  if (since === 'epoch') return startTime;
  const middle = (first + points.at(-1)!.seconds) / 2;
  return startTime - DAY_SECONDS * Math.round((startTime - middle) / DAY_SECONDS);
}

/** One walk through a capture. */
class Labeller {
  readonly recordedDeg: Map<string, number | undefined>;
  readonly #clock = new CaptureClock();
  /** By sector, the bursts with a truth, and those of them that came from behind. */
  readonly #sides = new Map<string, { known: number; behind: number }>();
  readonly #unaimed = new Set<string>();
  #bursts = 0;
  #unplaced = 0;
  #origin: number | undefined;

  constructor(
    private readonly info: CaptureInfo,
    private readonly route: Route | undefined,
    private readonly bearingOf: BearingOf,
    private readonly options: CaptureOptions,
  ) {
    this.recordedDeg = new Map(info.bearingsDeg);
  }

  label<T extends CapturedBursts>(bursts: T): T {
    const { route } = this;
    const { sector, batch } = bursts;
    const side = this.#sides.get(sector) ?? { known: 0, behind: 0 };
    this.#sides.set(sector, side);
    const bearingDeg = this.bearingOf(sector, this.recordedDeg.get(sector));
    if (bearingDeg === undefined) this.#unaimed.add(sector);
    if (!route) return { ...bursts, placed: { bearingDeg, trackSeconds: 0 } };
    const seconds = this.#clock.secondsOf(bursts);
    const trackSeconds = (this.#origin ??= this.#originAt(route, bursts));
    const placed = { bearingDeg, trackSeconds };
    if (batch.kind === 'calibration') return { ...bursts, placed };
    const { gpsChannel } = this.options;
    const trueAzimuthDeg = seconds.map((time, row) => {
      if (gpsChannel !== undefined && batch.channel[row] !== gpsChannel) {
        return valueAt(bursts.trueAzimuthDeg, row) ?? NaN;
      }
      const place = placeAt(route.points, trackSeconds + time);
      this.#bursts++;
      if (!place) this.#unplaced++;
      if (!place || bearingDeg === undefined) return NaN;
      const azimuthDeg = wrapDeg(bearingOf(place) - bearingDeg);
      side.known++;
      if (Math.abs(azimuthDeg) > 90) side.behind++;
      return azimuthDeg;
    });
    return { ...bursts, trueAzimuthDeg, placed };
  }

  /** Warns of a truth that is missing or unlikely. */
  finish(): void {
    const { warn, gpsChannel } = this.options;
    if (this.#unaimed.size > 0) {
      const names = [...this.#unaimed];
      warn?.(
        `nothing says which way sector ${names.join(' or ')} faces, so it has no true azimuths ` +
          `and no bearings; give --site LAT,LON,${names.map((name) => `${name}=DEG`).join()}`,
      );
    }
    for (const name of this.options.site?.bearingsDeg?.keys() ?? []) {
      const isKnown = this.#sides.has(name) || this.info.sectors?.includes(name);
      if (!isKnown) warn?.(`--site names the sector ${quoted(name)}, which is not in the capture`);
    }
    if (!this.route) return;
    if (this.#bursts === 0 && gpsChannel !== undefined)
      warn?.(`no burst is on channel ${gpsChannel}`);
    if (this.#unplaced > 0) {
      const { points } = this.route;
      const [from, to] = [points[0], points.at(-1)!].map((p) =>
        fixed(p.seconds - this.#origin!, 1),
      );
      warn?.(
        `the GPS track gives no position for ${this.#unplaced} of ${this.#bursts} bursts; it runs from ` +
          `${from} s to ${to} s of the capture. Times with no zone are read as UTC`,
      );
    }
    // A mobile is always behind some of a site's sectors.
    const sides = [...this.#sides.values()].filter(({ known }) => known > 0);
    if (sides.length > 0 && sides.every(({ known, behind }) => behind > known / 2)) {
      warn?.("by GPS the mobile is mostly behind the array; check the site's bearing");
    }
  }

  /** The track's time at a walk's first bursts, which for one sector of several may come late. */
  #originAt(route: Route, { loggedSeconds }: CapturedBursts): number {
    const { firstLoggedSeconds: first = 0 } = this.info;
    // A daemon logs by the calendar. A file that was converted to MCAP counts from 0.
    const date = timeOfNumber(first).since === 'epoch' ? first : undefined;
    return originOf(route, this.options.startTime ?? date) + ((loggedSeconds ?? first) - first);
  }
}

function describe(path: string, { points }: Route): Fact {
  const ranges = points.map(({ place }) => Math.hypot(...place));
  const nearest = ranges.reduce((a, b) => Math.min(a, b));
  if (nearest > MAX_RANGE_M) {
    throw new Error(
      `${path}: the track comes no nearer to the site than ${fixed(nearest / 1000, 0)} km; ` +
        'check the order and signs of latitude and longitude',
    );
  }
  const farthest = ranges.reduce((a, b) => Math.max(a, b));
  const seconds = fixed(points.at(-1)!.seconds - points[0].seconds, 0);
  const range = `${fixed(nearest, 0)} to ${fixed(farthest, 0)} m from the array`;
  return ['GPS track', `${points.length} fixes in ${seconds} s, ${range}`];
}

function readRoute(path: string, site: Site): Route {
  const { since, fixes } = readGpsTrack(path);
  return { since, points: routeFrom(site, fixes) };
}

export function withSite(capture: Capture, options: CaptureOptions): Capture {
  const { site, gps, gpsChannel, sector, warn } = options;
  if (!site) throw new Error("a GPS track needs --site: the array's position and bearing");
  const { info } = capture;
  const { sectors = [], bearingsDeg: recordedDeg = new Map<string, number>() } = info;
  if (site.bearingDeg === undefined && !site.bearingsDeg && recordedDeg.size === 0) {
    const wanted = sectors.length > 1 ? sectors.map((name) => `${name}=DEG`).join() : 'BEARING';
    throw new Error(`it does not say which way the array faces; give --site LAT,LON,${wanted}`);
  }
  const read = sector !== undefined && sectors.length > 0 ? [sector] : sectors;
  const bearingOf = bearingsOf(site, { read, recordedDeg }, warn);
  const route = gps === undefined ? undefined : readRoute(gps, site);

  function* events(): Generator<CaptureEvent> {
    const labeller = new Labeller(info, route, bearingOf, options);
    for (const event of capture.events!()) {
      if (event.type === 'configuration') labeller.recordedDeg.delete(event.sector);
      if (event.type === 'bearing') labeller.recordedDeg.set(event.sector, event.bearingDeg);
      yield event.type === 'bursts' ? labeller.label(event) : event;
    }
    labeller.finish();
  }
  async function* bursts(): AsyncGenerator<CapturedBursts> {
    if (capture.events) {
      for (const event of events()) if (event.type === 'bursts') yield event;
      return;
    }
    const labeller = new Labeller(info, route, bearingOf, options);
    for await (const each of capture.bursts()) yield labeller.label(each);
    labeller.finish();
  }
  return {
    ...capture,
    info: {
      ...info,
      ...(route && { paths: [...info.paths, gps!], facts: [...info.facts, describe(gps!, route)] }),
      ground: { site, route: route?.points ?? [], channel: gpsChannel },
    },
    bursts,
    ...(capture.events && { events }),
  };
}
