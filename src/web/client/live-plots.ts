/** The live page's plots, from a snapshot and the history before it. */
import type { Axis, HeatMap, LinePlot, Pattern, PolarPlot, Ray } from '../plots.js';
import type { ChannelRow, ChosenChannel, LiveLine, SectorSnapshot } from '../snapshot.js';
import { extent } from './axes.js';
import { HISTORY_SECONDS, type Moment } from './history.js';

const MARKS = { tracking: 'disc', acquiring: 'ring', hold: 'square', sector: 'ring' } as const;

const orientation = (snapshot: SectorSnapshot): Pick<PolarPlot, 'bearingDeg' | 'fullCircle'> => ({
  bearingDeg: snapshot.bearing_deg ?? undefined,
  fullCircle: snapshot.scan_deg.some((end) => Math.abs(end) > 90),
});

const truthRays = ({ true_azimuth_deg }: ChannelRow): Ray[] =>
  true_azimuth_deg === undefined
    ? []
    : [{ label: '', azimuthDeg: true_azimuth_deg, mark: 'truth' }];

const secondsAgo = (history: readonly Moment[]): number[] =>
  history.map(({ seconds }) => seconds - history[history.length - 1].seconds);

/** Starts short and widens in steps, so that a page just opened is not nearly empty. */
function timeAxis(history: readonly Moment[]): Axis {
  const seen = -(secondsAgo(history)[0] ?? 0);
  const span = [15, 30].find((seconds) => seconds >= seen) ?? HISTORY_SECONDS;
  return { label: 'Time (s)', range: [-span, 0] };
}

/** The rows of a line, with the chosen channel as its plots have it, listed or not. */
export function rowsOf({ snapshot: { channels }, chosen }: LiveLine): readonly ChannelRow[] {
  if (!chosen) return channels;
  const others = channels.filter(({ channel }) => channel !== chosen.channel);
  return [...others, chosen].sort((a, b) => a.channel - b.channel);
}

export function rowOf(
  line: LiveLine | undefined,
  channel: number | undefined,
): ChannelRow | undefined {
  if (line?.chosen && line.chosen.channel === channel) return line.chosen;
  return line?.snapshot.channels.find((row) => row.channel === channel);
}

/** Taken over the whole history, so that the rings do not jump with each fade. */
function levelRangeDb(now: LiveLine, history: readonly Moment[]): [number, number] {
  const lines = [now, ...history.map(({ line }) => line)];
  const levels = lines.map((line) => line?.snapshot.channels.map((c) => c.level_db) ?? []);
  const [low, high] = extent(levels) ?? [-40, -10];
  const rim = 10 * Math.ceil(high / 10);
  return [rim - 40 * Math.ceil((rim - low + 5) / 40), rim];
}

export function beamsPlot(line: LiveLine, history: readonly Moment[], chosen?: number): PolarPlot {
  const rows = rowsOf(line);
  const beams = rows.flatMap((row): Ray[] => {
    const { channel, state, pinned, doubtful, azimuth_deg, level_db } = row;
    if (azimuth_deg === null) return [];
    const ray = {
      id: channel,
      label: `${channel}${doubtful ? '?' : ''}`,
      emphasis: channel === chosen,
    };
    const mark = pinned ? 'square' : MARKS[state];
    return [{ ...ray, mark, azimuthDeg: azimuth_deg, gainDb: level_db ?? undefined }];
  });
  return {
    kind: 'polar',
    title: 'The direction of each beam',
    rays: [...beams, ...rows.flatMap(truthRays)],
    rangeDb: levelRangeDb(line, history),
    unit: 'dBFS',
    ...orientation(line.snapshot),
  };
}

export function patternPlot({ snapshot, chosen }: LiveLine): PolarPlot {
  const patternOf = ({ pattern: { first_deg, step_deg, gain_db } }: ChosenChannel): Pattern => ({
    label: 'gain over one element',
    azimuthDeg: gain_db.map((_, i) => first_deg + i * step_deg),
    gainDb: gain_db,
  });
  const rimDb = 5 * Math.ceil(2 * Math.log10(snapshot.antennas) + 0.1);
  return {
    kind: 'polar',
    title: 'Transmit pattern',
    patterns: chosen ? [patternOf(chosen)] : [],
    rays: chosen ? truthRays(chosen) : [],
    rangeDb: [rimDb - 40, rimDb],
    ...orientation(snapshot),
  };
}

const azimuthAxis = ({ scan_deg: [low, high] }: SectorSnapshot): Axis => ({
  label: 'Azimuth (°)',
  range: [30 * Math.floor(low / 30), 30 * Math.ceil(high / 30)],
});

export function trackPlot(now: LiveLine, history: readonly Moment[], chosen?: number): LinePlot {
  const x = secondsAgo(history);
  const rows = history.map(({ line }) => rowOf(line, chosen));
  const beam = rows.map((row) => row?.azimuth_deg ?? null);
  const truth = rows.map((row) => row?.true_azimuth_deg ?? null);
  const [low, high] = extent([beam, truth]) ?? [0, 0];
  return {
    kind: 'lines',
    title: 'Azimuth over time',
    x: timeAxis(history),
    y: {
      label: 'Azimuth (°)',
      range: [10 * Math.floor(low / 10 - 1), 10 * Math.ceil(high / 10 + 1)],
    },
    series: [
      { label: 'beam', x, y: beam },
      ...(now.snapshot.simulated ? [{ label: 'truth', x, y: truth, colour: 7 }] : []),
    ],
  };
}

export function waterfallPlot(now: LiveLine, history: readonly Moment[], chosen?: number): HeatMap {
  const seen = history.map(({ line }) => (line?.chosen?.channel === chosen ? line?.chosen : null));
  const beamsDeg = seen.findLast(Boolean)?.beams_deg ?? [];
  // A reload of the configuration may have changed the beams.
  const columns = seen.map((c) => (c?.beams_deg.join() === beamsDeg.join() ? c.criterion_db : []));
  return {
    kind: 'heatmap',
    title: 'Criterion over angle and time',
    x: { ...timeAxis(history), centres: secondsAgo(history) },
    y: { ...azimuthAxis(now.snapshot), centres: beamsDeg },
    value: { label: 'dB from the peak', range: [-20, 0] },
    rows: beamsDeg.map((_, beam) => columns.map((criterion) => criterion[beam] ?? null)),
  };
}

export function latencyPlot({ snapshot }: LiveLine, history: readonly Moment[]): LinePlot {
  const x = secondsAgo(history);
  const latencies = history.map(({ line }) => line?.snapshot.latency);
  return {
    kind: 'lines',
    title: 'Latency over time',
    x: timeAxis(history),
    y: { label: 'Latency (ms)', log: true },
    series: [
      { label: 'median', x, y: latencies.map((latency) => latency?.median_ms ?? null) },
      { label: 'worst', x, y: latencies.map((latency) => latency?.max_ms ?? null) },
    ],
    limits: [{ label: 'deadline', y: snapshot.deadline_ms }],
  };
}
