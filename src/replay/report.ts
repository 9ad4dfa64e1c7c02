/** The HTML report of a replay. */
import { toDb } from '../array/decibels.js';
import type { Fact } from '../captures/capture.js';
import { mapSection } from './map-section.js';
import type { Plan } from './plan.js';
import { SECTION_BURSTS } from './reduction.js';
import { withSilences } from './silences.js';
import type { ChannelSummary } from './summary.js';
import type { Look, Point, Track, Tracks } from './tracks.js';
import { FRAME_SECONDS } from '../gsm/frames.js';
import { fixed } from '../text/table.js';
import { counted } from '../text/words.js';
import { type Block, type Plot, renderReport, type Section, type Table } from '../web/report.js';

const CHANNELS_PLOTTED = 8;
const ROWS_LISTED = 500;
const PATTERNS = 3;
const HEAT_RANGE_DB = 20;
const AZIMUTH = { label: 'Azimuth (°)' };

/** What the plots run along. Snapshots have no time, and count one frame a record. */
const PROGRESS = {
  burst: {
    name: 'time',
    label: 'Time (s)',
    at: (seconds: number) => seconds,
    say: (x: number) => `${fixed(x, 2)} s`,
  },
  record: {
    name: 'record',
    label: 'Record',
    at: (seconds: number) => Math.round(seconds / FRAME_SECONDS),
    say: (x: number) => `record ${x}`,
  },
};
type Unit = keyof typeof PROGRESS;

export interface ReplayResults {
  readonly name: string;
  readonly facts: readonly Fact[];
  readonly warnings: readonly string[];
  readonly table: Pick<Table, 'columns' | 'rows'>;
  readonly events: Pick<Table, 'columns' | 'rows'>;
  /** Given a site. */
  readonly plan?: Plan;
  readonly channels: readonly ChannelSummary[];
  readonly tracks: Tracks;
  readonly unit: Unit;
}

interface Plotted {
  readonly label: string;
  readonly track: Track;
}

const NO_POINT = { azimuthDeg: NaN, trueAzimuthDeg: NaN, gainDb: NaN, doubtful: false };
const pointsOf = ({ points }: Track): Point[] => withSilences(points.kept(), NO_POINT);

function azimuthPlot(plotted: readonly Plotted[], unit: Unit): Plot {
  const along = PROGRESS[unit];
  const series = plotted.flatMap(({ label, track }, colour) => {
    const points = pointsOf(track);
    const x = points.map((point) => along.at(point.seconds));
    const truth = points.map((point) => point.trueAzimuthDeg);
    const style = points.length < 20 ? 'line-points' : 'line';
    const beam = { label, x, y: points.map((point) => point.azimuthDeg), colour, style } as const;
    if (!truth.some(Number.isFinite)) return [beam];
    return [beam, { label: `${label}, true`, x, y: truth, colour, style: 'dashed' } as const];
  });
  return {
    kind: 'lines',
    title: `Azimuth against ${along.name}`,
    x: { label: along.label },
    y: AZIMUTH,
    series,
  };
}

function limitsOf(plotted: readonly Plotted[]): { label: string; y: number }[] {
  const antennas = Math.max(...plotted.map(({ track }) => track.reduction.antennas));
  return [{ label: `Limit of ${counted(antennas, 'element')}`, y: toDb(antennas) }];
}

function gainPlot(plotted: readonly Plotted[], unit: Unit): Plot[] {
  const along = PROGRESS[unit];
  const series = plotted.flatMap(({ label, track }, colour) => {
    const points = pointsOf(track);
    const x = points.map((point) => along.at(point.seconds));
    const gain = { label, x, y: points.map((p) => p.gainDb), colour, style: 'line' } as const;
    if (!points.some((point) => point.doubtful)) return [gain];
    const y = points.map((point) => (point.doubtful ? point.gainDb : NaN));
    return [gain, { label: `${label}, doubtful`, x, y, colour, style: 'points' } as const];
  });
  if (!series.some(({ y }) => y.some(Number.isFinite))) return [];
  return [
    {
      kind: 'lines',
      title: `Measured gain against ${along.name}`,
      x: { label: along.label },
      y: { label: 'Gain over one element (dB)' },
      series,
      limits: limitsOf(plotted),
    },
  ];
}

function reductionBlocks(plotted: readonly Plotted[], unit: Unit): Block[] {
  const along = PROGRESS[unit];
  const series = plotted.map(({ label, track }) => {
    const sections = withSilences(track.reduction.sections.kept(), { reductionDb: NaN });
    return {
      label,
      x: sections.map((s) => along.at(s.seconds)),
      y: sections.map((s) => s.reductionDb),
    };
  });
  if (series.every(({ x }) => x.length === 0)) {
    const text = `It needs ${SECTION_BURSTS} detected ${unit}s of one channel, and none has as many.`;
    return [{ kind: 'text', text }];
  }
  const text =
    'How much less power a beam at the estimated azimuth needs than one element, for the same ' +
    `energy at the mobile: equation (6.52) of Zetterberg's thesis over each ${SECTION_BURSTS} ` +
    `detected ${unit}s. It takes the measured uplink channel for the downlink and needs no true ` +
    'azimuth. Noise and interference in that measurement lower it.';
  const y = { label: 'Reduction (dB)' };
  return [
    { kind: 'text', text },
    {
      kind: 'lines',
      title: `Interference reduction against ${along.name}`,
      x: { label: along.label },
      y,
      series,
      limits: limitsOf(plotted),
    },
  ];
}

function heatMap(looks: readonly Look[], unit: Unit): Plot[] {
  const { label, at } = PROGRESS[unit];
  // A reload may change the beams, and the time axis has to rise.
  const beamsDeg = looks.at(-1)?.beamsDeg ?? [];
  let latest = -Infinity;
  const heard = looks.filter(
    ({ seconds, criterionDb }) =>
      criterionDb.length === beamsDeg.length && seconds > latest && (latest = seconds) > -Infinity,
  );
  if (heard.length < 2 || beamsDeg.length < 2) return [];
  const silent: Float32Array = Float32Array.from(beamsDeg, () => NaN);
  const columns = withSilences(heard, { criterionDb: silent });
  const peaks = columns.map(({ criterionDb }) => Math.max(...criterionDb));
  const rows = Array.from(beamsDeg, (_, beam) =>
    columns.map(({ criterionDb }, k) => Math.round(10 * (criterionDb[beam] - peaks[k])) / 10),
  );
  return [
    {
      kind: 'heatmap',
      title: 'Power from each direction',
      x: { label, centres: columns.map((look) => at(look.seconds)) },
      y: { ...AZIMUTH, centres: beamsDeg },
      value: { label: 'Against the strongest (dB)', range: [-HEAT_RANGE_DB, 0] },
      rows,
    },
  ];
}

function patternPlot(looks: readonly Look[], unit: Unit): Plot[] {
  const { at, say } = PROGRESS[unit];
  if (looks.length === 0) return [];
  const shown = new Set(
    Array.from(
      { length: PATTERNS },
      (_, k) => looks[Math.ceil(((k + 1) * looks.length) / PATTERNS) - 1],
    ),
  );
  const timeOf = (look: Look): string => say(at(look.seconds));
  const labelOf = (look: Look): string =>
    [
      `At ${timeOf(look)}`,
      !Number.isNaN(look.gainDb) && `measured ${fixed(look.gainDb, 1)} dB`,
      look.doubtful && 'doubtful',
    ]
      .filter(Boolean)
      .join(', ');
  const patterns = [...shown].map((look) => ({ label: labelOf(look), ...look.pattern() }));
  const rays = [...shown]
    .filter((look) => Number.isFinite(look.trueAzimuthDeg))
    .map((look) => ({
      label: `True at ${timeOf(look)}`,
      azimuthDeg: look.trueAzimuthDeg,
      mark: 'truth' as const,
    }));
  return [{ kind: 'polar', title: 'Downlink beam patterns', patterns, rays }];
}

export function replayReport(results: ReplayResults): string {
  const { name, facts, warnings, table, events, plan, channels, tracks, unit } = results;
  const oneSector = channels.every(({ sector }) => sector === channels[0].sector);
  const plotted = channels
    .filter((channel) => tracks.of(channel))
    .sort((a, b) => b.detected - a.detected)
    .slice(0, CHANNELS_PLOTTED)
    .sort((a, b) => channels.indexOf(a) - channels.indexOf(b))
    .map((each) => ({
      label: oneSector ? `Channel ${each.channel}` : `${each.sector}, channel ${each.channel}`,
      track: tracks.of(each)!,
    }));
  const overview: Block[] = [
    ...warnings.map((text) => ({ kind: 'warning', text }) as const),
    { kind: 'facts', facts },
    { kind: 'table', title: 'Channels', ...table, rows: table.rows.slice(0, ROWS_LISTED) },
  ];
  if (plotted.length < channels.length) {
    const listed = channels.length > ROWS_LISTED ? `, and the first ${ROWS_LISTED} are listed` : '';
    const text = `Plotted: ${plotted.length} of ${counted(channels.length, 'channel')}${listed}.`;
    overview.push({ kind: 'text', text });
  }
  const sections: Section[] = [
    {
      heading: 'Azimuth and gain',
      blocks: [azimuthPlot(plotted, unit), ...gainPlot(plotted, unit)],
    },
    { heading: 'Interference reduction', blocks: reductionBlocks(plotted, unit) },
    ...plotted.map(({ label, track }) => ({
      heading: label,
      blocks: [...heatMap(track.looks.kept(), unit), ...patternPlot(track.looks.kept(), unit)],
    })),
  ];
  const happenings: Section = { heading: 'Events', blocks: [{ kind: 'table', ...events }] };
  return renderReport({
    title: `Replay of ${name}`,
    sections: [
      { blocks: overview },
      ...(plan ? [mapSection(plan)] : []),
      ...(events.rows.length > 0 ? [happenings] : []),
      ...(plotted.length > 0 ? sections : []),
    ],
  });
}
