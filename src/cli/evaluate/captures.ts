/** The captures that `beamd evaluate` reads: two routes to compare, or a channel to simulate on. */
import { basename } from 'node:path';
import { Command, Option } from 'commander';
import {
  compareRoutes,
  readRecording,
  readRoute,
  type RouteSource,
} from '../../evaluation/measured-routes.js';
import { MAX_CHANNEL } from '../../wire/batches.js';
import { type BeamformerSettings, resolveSettings } from '../../beamformer/options.js';
import { atTunedFrequency } from '../../captures/samples/carrier.js';
import type { Results } from '../../evaluation/results.js';
import type { Recording } from '../../simulation/recorded-route.js';
import type { Progress } from '../../text/progress.js';
import type { BeamformerFlags } from '../flags/beamformer.js';
import {
  addCaptureFlags,
  type CaptureFlags,
  printWarning,
  settingsOverride,
  withCapture,
} from '../flags/capture.js';
import { addConfigFlags } from '../flags/config.js';
import { integerIn, listOf } from '../flags/values.js';
import { UsageError } from '../shared/usage-error.js';

export interface CaptureInputFlags extends Omit<CaptureFlags & BeamformerFlags, 'estimator'> {
  captures?: string[];
  impulseResponses?: string;
  channels?: number[];
}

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
  return addConfigFlags(command);
}

function read<T>(
  { path, channel }: { path: string; channel?: number },
  flags: CaptureInputFlags,
  progress: Progress,
  use: (source: RouteSource) => Promise<T>,
): Promise<T> {
  const given = { ...flags, estimator: undefined };
  return withCapture([path], given, async (capture) => {
    const override = await settingsOverride(given);
    const { info } = capture;
    const settings = resolveSettings(
      atTunedFrequency(override(info.beamformer), info, printWarning),
    );
    const onProgress = (): void => progress.update(capture.progress(), 1);
    return use({ capture, settings, channel, onProgress });
  });
}

function channelsOf({ channels }: CaptureInputFlags, captures: number): readonly number[] {
  if (!channels || channels.length === captures) return channels ?? [];
  throw new UsageError(`--channels: expected ${captures}, one a capture, got ${channels.length}`);
}

/** Chapter 7's analysis of the two `--captures`. */
export async function captureResults(
  flags: CaptureInputFlags,
  progress: Progress,
): Promise<Results> {
  const paths = flags.captures!;
  if (paths.length !== 2) {
    const expected = 'the mobile to serve and the one to null';
    throw new UsageError(`--captures: expected two, ${expected}, got ${paths.length}`);
  }
  const channels = channelsOf(flags, 2);
  const routeOf = (i: number): ReturnType<typeof readRoute> => {
    const [path, channel] = [paths[i], channels.at(i)];
    const file = basename(paths[0]) === basename(paths[1]) ? path : basename(path);
    const name = channel === undefined ? file : `${file}, channel ${channel}`;
    return read({ path, channel }, flags, progress, (source) => readRoute(source, name));
  };
  return compareRoutes([await routeOf(0), await routeOf(1)]);
}

/** The `--impulse-responses`, and the array that they came from. */
export function recordedChannel(
  flags: CaptureInputFlags,
  progress: Progress,
): Promise<{ recording: Recording; settings: BeamformerSettings }> {
  const chosen = { path: flags.impulseResponses!, channel: channelsOf(flags, 1).at(0) };
  return read(chosen, flags, progress, async (source) => ({
    recording: await readRecording(source),
    settings: source.settings,
  }));
}
