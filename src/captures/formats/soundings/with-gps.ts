/** Gives any capture's bursts their true azimuths from a GPS track. */
import { fixed } from '../../../text/table.js';
import { valueAt } from '../../../wire/burst-samples.js';
import type { Capture, CapturedBursts, CaptureOptions, Fact } from '../../capture.js';
import { CaptureClock } from '../../samples/clock.js';
import { DAY_SECONDS, type GpsTime, timeOfNumber } from './gps-time.js';
import { readGpsTrack } from './gps-track.js';
import { azimuthAt, routeFrom, type RoutePoint } from './route.js';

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

/** A daemon logs by the calendar. A file that was converted to MCAP counts from 0. */
function loggedDate({ loggedSeconds = 0 }: CapturedBursts): number | undefined {
  return timeOfNumber(loggedSeconds).since === 'epoch' ? loggedSeconds : undefined;
}

/** One walk through a capture. */
class Labeller {
  readonly #clock = new CaptureClock();
  readonly #counts = { bursts: 0, known: 0, behind: 0 };
  #origin: number | undefined;

  constructor(
    private readonly route: Route,
    private readonly options: CaptureOptions,
  ) {}

  label<T extends CapturedBursts>(bursts: T): T {
    const { gpsChannel, startTime } = this.options;
    const seconds = this.#clock.secondsOf(bursts);
    const origin = (this.#origin ??= originOf(this.route, startTime ?? loggedDate(bursts)));
    if (bursts.batch.kind === 'calibration') return bursts;
    const trueAzimuthDeg = seconds.map((time, row) => {
      if (gpsChannel !== undefined && bursts.batch.channel[row] !== gpsChannel) {
        return valueAt(bursts.trueAzimuthDeg, row) ?? NaN;
      }
      const azimuthDeg = azimuthAt(this.route.points, origin + time);
      this.#counts.bursts++;
      if (!Number.isNaN(azimuthDeg)) this.#counts.known++;
      if (Math.abs(azimuthDeg) > 90) this.#counts.behind++;
      return azimuthDeg;
    });
    return { ...bursts, trueAzimuthDeg };
  }

  /** Warns of a truth that is missing or unlikely. */
  finish(): void {
    const { bursts, known, behind } = this.#counts;
    const { warn, gpsChannel } = this.options;
    if (bursts === 0 && gpsChannel !== undefined) warn?.(`no burst is on channel ${gpsChannel}`);
    if (known < bursts) {
      const { points } = this.route;
      const [from, to] = [points[0], points.at(-1)!].map((p) =>
        fixed(p.seconds - this.#origin!, 1),
      );
      warn?.(
        `the GPS track gives no position for ${bursts - known} of ${bursts} bursts; it runs from ` +
          `${from} s to ${to} s of the capture. Times with no zone are read as UTC`,
      );
    }
    if (behind > known / 2) {
      warn?.("by GPS the mobile is mostly behind the array; check the site's bearing");
    }
  }
}

function describe(path: string, { points }: Route): Fact {
  const ranges = points.map(({ aheadM, rightM }) => Math.hypot(aheadM, rightM));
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

export function withGps(capture: Capture, gps: string, options: CaptureOptions): Capture {
  const { site } = options;
  if (!site) throw new Error("a GPS track needs --site: the array's position and bearing");
  const { since, fixes } = readGpsTrack(gps);
  const route = { since, points: routeFrom(site, fixes) };
  const { info } = capture;
  return {
    ...capture,
    info: { ...info, paths: [...info.paths, gps], facts: [...info.facts, describe(gps, route)] },
    async *bursts() {
      const labeller = new Labeller(route, options);
      for await (const bursts of capture.bursts()) yield labeller.label(bursts);
      labeller.finish();
    },
    ...(capture.events && {
      *events() {
        const labeller = new Labeller(route, options);
        for (const event of capture.events!()) {
          yield event.type === 'bursts' ? labeller.label(event) : event;
        }
        labeller.finish();
      },
    }),
  };
}
