/** The captures that `beamd evaluate` reads: two routes to compare, or a channel to simulate on. */
import { basename } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { Command, Option } from 'commander';
import { geometryOf } from '../../array/geometry.js';
import { MAX_CHANNEL } from '../../wire/batches.js';
import { type BeamformerSettings, resolveSettings } from '../../beamformer/options.js';
import { atTunedFrequency } from '../../captures/samples/carrier.js';
import { type Response, responsesOf } from '../../replay/responses.js';
import type { Findings } from '../../evaluation/results.js';
import { type NamedRoute, nullingFindings } from '../../evaluation/nulling-results.js';
import { SectionCutter } from '../../evaluation/nulling.js';
import { type Recording, recordingOf, SECTION_RESPONSES } from '../../simulation/recorded-route.js';
import type { Progress } from '../../text/progress.js';
import type { BeamformerFlags } from '../flags/beamformer.js';
import {
  addCaptureFlags,
  type CaptureFlags,
  printWarning,
  settingsOverride,
  withCapture,
} from '../flags/capture.js';
import { integerIn, listOf } from '../flags/values.js';
import { UsageError } from '../shared/usage-error.js';

export interface CaptureInputFlags extends Omit<CaptureFlags & BeamformerFlags, 'estimator'> {
  captures?: string[];
  impulseResponses?: string;
  channels?: number[];
}

const MAX_ROUTE_BURSTS = 1_000_000;
// A recording is held in memory.
const MAX_RECORDED_RESPONSES = 300_000;

/** Add the scenario's flags first: `--tsc` and `--samples-per-symbol` are among those. */
export function addCaptureInputFlags(command: Command): Command {
  const has = (name: string): boolean => command.options.some((each) => each.name() === name);
  const simulated = ['scenario', 'model', 'distance', 'interference', 'estimator', 'runs'];
  const options = [
    new Option('--impulse-responses <capture>', "stands in for the mobile's channel").conflicts([
      ...['thesis', 'model', 'azimuth', 'spread', 'speed', 'route', 'mobiles'],
    ]),
    new Option(
      '--captures <capture...>',
      'two routes: how well the second can be nulled',
    ).conflicts(['thesis', 'impulseResponses', ...simulated]),
    new Option('--channels <n,n>', 'the channel to read from each (default: its first)').argParser(
      listOf(integerIn(0, MAX_CHANNEL)),
    ),
    ...addCaptureFlags(new Command()).options.filter((option) => !has(option.name())),
  ];
  for (const option of options) command.addOption(option.helpGroup('Captures:'));
  return command;
}

interface Reading {
  readonly path: string;
  readonly channel?: number;
  readonly least: number;
  readonly most: number;
  readonly take: (response: Response, settings: BeamformerSettings) => void;
}

/** Gives the settings that the capture was read with. */
function read(
  { path, channel, least, most, take }: Reading,
  flags: CaptureInputFlags,
  progress: Progress,
): Promise<BeamformerSettings> {
  const given = { ...flags, estimator: undefined };
  return withCapture([path], given, async (capture) => {
    const override = await settingsOverride(given);
    const { info } = capture;
    const settings = resolveSettings(
      atTunedFrequency(override(info.beamformer), info, printWarning),
    );
    let count = 0;
    for await (const response of responsesOf(capture, settings, channel)) {
      if (++count > most)
        throw new Error(`expected at most ${most} bursts of the mobile, got more`);
      take(response, settings);
      progress.update(capture.progress(), 1);
    }
    if (count >= least) return settings;
    const whose = channel === undefined ? 'one mobile' : `channel ${channel}`;
    throw new Error(`expected at least ${least} detected bursts of ${whose}, got ${count}`);
  });
}

function channelsOf({ channels }: CaptureInputFlags, captures: number): readonly number[] {
  if (!channels || channels.length === captures) return channels ?? [];
  throw new UsageError(`--channels: expected ${captures}, one a capture, got ${channels.length}`);
}

/** Chapter 7's analysis of the two `--captures`. */
export async function captureFindings(
  flags: CaptureInputFlags,
  progress: Progress,
): Promise<Findings> {
  const paths = flags.captures!;
  if (paths.length !== 2) {
    const expected = 'the mobile to serve and the one to null';
    throw new UsageError(`--captures: expected two, ${expected}, got ${paths.length}`);
  }
  const channels = channelsOf(flags, 2);
  const routeOf = async (i: number): Promise<NamedRoute & { settings: BeamformerSettings }> => {
    const [path, channel] = [paths[i], channels.at(i)];
    const cutter = new SectionCutter();
    const take: Reading['take'] = ({ taps, trueAzimuthDeg }, { antennas }) =>
      cutter.add(taps, antennas, trueAzimuthDeg);
    const limits = { least: 2 * SECTION_RESPONSES, most: MAX_ROUTE_BURSTS };
    const settings = await read({ path, channel, take, ...limits }, flags, progress);
    const file = basename(paths[0]) === basename(paths[1]) ? path : basename(path);
    const name = channel === undefined ? file : `${file}, channel ${channel}`;
    return { name, sections: cutter.sections, settings };
  };
  const routes = [await routeOf(0), await routeOf(1)] as const;
  const arrays = routes.map(({ settings }) => [settings.band, geometryOf(settings)]);
  if (!isDeepStrictEqual(arrays[0], arrays[1])) {
    const [a, b] = routes.map(
      ({ settings }) => `${settings.antennas} antennas in ${settings.band}`,
    );
    const got = a === b ? 'two spacings; give the right one as a flag' : `${a} and ${b}`;
    throw new Error(`--captures: expected two captures of one array, got ${got}`);
  }
  return nullingFindings(routes, routes[0].settings);
}

/** The `--impulse-responses`, and the array that they came from. */
export async function readRecording(
  flags: CaptureInputFlags,
  progress: Progress,
): Promise<{ recording: Recording; settings: BeamformerSettings }> {
  const all: Float32Array[] = [];
  const reading = {
    path: flags.impulseResponses!,
    channel: channelsOf(flags, 1).at(0),
    least: SECTION_RESPONSES,
    most: MAX_RECORDED_RESPONSES,
    take: ({ taps }: Response) => void all.push(taps),
  };
  const settings = await read(reading, flags, progress);
  const { antennas } = settings;
  // Shared, so that handing a job to a thread does not copy it.
  const values = new Float32Array(new SharedArrayBuffer(all.length * all[0].byteLength));
  all.forEach((taps, i) => values.set(taps, i * taps.length));
  return {
    recording: recordingOf({ antennas, taps: all[0].length / 2 / antennas, values }),
    settings,
  };
}
