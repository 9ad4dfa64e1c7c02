/** Captures as routes to evaluate on: two to null against each other, or one to simulate with. */
import { isDeepStrictEqual } from 'node:util';
import { geometryOf } from '../array/geometry.js';
import type { BeamformerSettings } from '../beamformer/options.js';
import type { Capture } from '../captures/capture.js';
import { type Response, responsesOf } from '../replay/responses.js';
import { type Recording, recordingOf, SECTION_RESPONSES } from '../simulation/recorded-route.js';
import { type NamedRoute, nullingResults } from './nulling-results.js';
import { SectionCutter } from './nulling.js';
import type { Results } from './results.js';

const MAX_ROUTE_BURSTS = 1_000_000;
/** A recording is held in memory. */
const MAX_RECORDED_RESPONSES = 300_000;

/** One mobile in a capture. */
export interface RouteSource {
  readonly capture: Capture;
  readonly settings: BeamformerSettings;
  readonly channel?: number;
  readonly onProgress: () => void;
}

type MeasuredRoute = NamedRoute & { readonly settings: BeamformerSettings };

async function* responses(
  source: RouteSource,
  least: number,
  most: number,
): AsyncGenerator<Response> {
  const { capture, settings, channel, onProgress } = source;
  let count = 0;
  for await (const response of responsesOf(capture, settings, channel)) {
    if (++count > most) throw new Error(`expected at most ${most} bursts of the mobile, got more`);
    yield response;
    onProgress();
  }
  if (count >= least) return;
  const whose = channel === undefined ? 'one mobile' : `channel ${channel}`;
  throw new Error(`expected at least ${least} detected bursts of ${whose}, got ${count}`);
}

export async function readRoute(source: RouteSource, name: string): Promise<MeasuredRoute> {
  const { settings } = source;
  const cutter = new SectionCutter();
  for await (const each of responses(source, 2 * SECTION_RESPONSES, MAX_ROUTE_BURSTS)) {
    cutter.add(each.taps, settings.antennas, each.trueAzimuthDeg);
  }
  return { name, sections: cutter.sections, settings };
}

/** Chapter 7's analysis: how well the second mobile can be nulled while the first is served. */
export function compareRoutes(routes: readonly [MeasuredRoute, MeasuredRoute]): Results {
  const arrays = routes.map(({ settings }) => [settings.band, geometryOf(settings)]);
  if (isDeepStrictEqual(arrays[0], arrays[1])) return nullingResults(routes, routes[0].settings);
  const [a, b] = routes.map(({ settings }) => `${settings.antennas} antennas in ${settings.band}`);
  const got = a === b ? 'two spacings; give the right one as a flag' : `${a} and ${b}`;
  throw new Error(`--captures: expected two captures of one array, got ${got}`);
}

export async function readRecording(source: RouteSource): Promise<Recording> {
  const all: Float32Array[] = [];
  for await (const { taps } of responses(source, SECTION_RESPONSES, MAX_RECORDED_RESPONSES)) {
    all.push(taps);
  }
  const { antennas } = source.settings;
  // Shared, so that handing a job to a thread does not copy it.
  const values = new Float32Array(new SharedArrayBuffer(all.length * all[0].byteLength));
  all.forEach((taps, i) => values.set(taps, i * taps.length));
  return recordingOf({ antennas, taps: all[0].length / 2 / antennas, values });
}
