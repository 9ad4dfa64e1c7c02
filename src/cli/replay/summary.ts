/** A replay's results in words and as a table, for the terminal and for the report. */
import { stateName } from '../../wire/batches.js';
import type { Beamformer } from '../../beamformer/beamformer.js';
import type { Capture, Fact } from '../../captures/capture.js';
import type { ChannelSummary, ReplaySummary, Setup } from '../../replay/summary.js';
import { MAX_EVENTS_OF_A_KIND, type TimelineEvent } from '../../replay/timeline.js';
import { timeOfNumber } from '../../captures/formats/soundings/gps-time.js';
import { isFreeBand } from '../../gsm/bands.js';
import { fixed, printable } from '../../text/table.js';
import { counted } from '../../text/words.js';

type Column<T> = [title: string, cell: (row: T) => string | number | null];

interface Rows {
  readonly columns: string[];
  readonly rows: (string | number | null)[][];
}

const tabulated = <T>(columns: readonly Column<T>[], rows: readonly T[]): Rows => ({
  columns: columns.map(([title]) => title),
  rows: rows.map((row) => columns.map(([, cell]) => cell(row))),
});

type Unit = 'burst' | 'record';

export const unitOf = ({ info }: Capture): Unit => (info.kind === 'snapshots' ? 'record' : 'burst');

export function channelTable(
  channels: readonly ChannelSummary[],
  unit: Unit,
  reductionDb?: (channel: ChannelSummary) => number,
): Rows {
  const columns: Column<ChannelSummary>[] = [
    ['channel', (c) => c.channel],
    [`${unit}s`, (c) => c.bursts],
    ['detected', (c) => c.detected],
    ['median °', (c) => fixed(c.quantileDeg(0.5), 1)],
    ['5% °', (c) => fixed(c.quantileDeg(0.05), 1)],
    ['95% °', (c) => fixed(c.quantileDeg(0.95), 1)],
    ['last °', (c) => fixed(c.lastDeg, 1)],
    ['level dBFS', (c) => fixed(c.levelDb, 1)],
    ['confidence dB', (c) => fixed(c.confidenceDb, 1)],
    ['gain dB', (c) => fixed(c.gainDb, 1)],
  ];
  if (channels.some((c) => c.doubtful > 0)) columns.push(['doubtful', (c) => c.doubtful]);
  if (channels.some((c) => c.sector !== channels[0].sector)) {
    columns.unshift(['sector', (c) => c.sector]);
  }
  if (channels.some((c) => c.rmsErrorDeg >= 0)) {
    columns.push(['rms error °', (c) => fixed(c.rmsErrorDeg, 1)]);
  }
  if (reductionDb) columns.push(['reduction dB', (c) => fixed(reductionDb(c), 1)]);
  columns.push(['last state', (c) => stateName(c.state)]);
  return tabulated(columns, channels);
}

/** Numbered as on the report's map. */
export function eventTable(
  events: readonly TimelineEvent[],
  { timeline, setups }: ReplaySummary,
): Rows {
  const { startSeconds = 0 } = timeline;
  const columns: Column<TimelineEvent>[] = [
    ['event', (e) => events.indexOf(e) + 1],
    ['time s', (e) => fixed(e.seconds, 1)],
  ];
  if (timeOfNumber(startSeconds).since === 'epoch') {
    const date = (e: TimelineEvent): Date => new Date(1000 * (startSeconds + e.seconds));
    columns.push(['UTC', (e) => date(e).toISOString().slice(11, 19)]);
  }
  if (new Set([...setups.keys(), ...events.map(({ sector }) => sector)]).size > 1) {
    columns.push(['sector', (e) => e.sector]);
  }
  columns.push(['what happened', (e) => `${e.kind}: ${e.text}`]);
  return tabulated(columns, events);
}

/** Such as "mdp, then sicr". */
function inTurn(setups: readonly Setup[], describe: (setup: Setup) => string): string {
  const texts = setups.map(describe).filter((text, k, all) => text !== all[k - 1]);
  const told = texts.length > 4 ? [...texts.slice(0, 2), 'other changes', texts.at(-1)] : texts;
  return told.join(', then ');
}

/** One fact, or one for each sector where they differ. */
function setupFacts(
  label: string,
  sectors: ReadonlyMap<string, readonly Setup[]>,
  describe: (setups: readonly Setup[]) => string,
): Fact[] {
  const facts = [...sectors].map(([name, setups]): Fact => [
    `${label} of ${name}`,
    describe(setups),
  ]);
  return new Set(facts.map(([, text]) => text)).size === 1 ? [[label, facts[0][1]]] : facts;
}

function describeShape({ settings }: Setup, unit: Unit): string {
  const { antennas, band, spacingM, spacingWavelengths = 0.5, positionsM } = settings;
  const spacing = spacingM === undefined ? `${spacingWavelengths} wavelengths` : `${spacingM} m`;
  const shape = positionsM ? 'at the stated positions' : `in a line, ${spacing} apart`;
  // Snapshots on an array in wavelengths need no frequency, and then the band says nothing.
  const isMoot = unit === 'record' && !isFreeBand(band) && !(spacingM ?? positionsM);
  return `${counted(antennas, 'element')} ${shape}${isMoot ? '' : `, ${band}`}`;
}

function describeArray(setups: readonly Setup[], unit: Unit): string {
  const calibration = inTurn(setups, ({ calibrated }) => `${calibrated ? '' : 'not '}calibrated`);
  return `${inTurn(setups, (setup) => describeShape(setup, unit))}, ${calibration}`;
}

const describeEstimator = (setups: readonly Setup[], unit: Unit): string =>
  inTurn(setups, ({ settings }) => `${settings.estimator} over ${counted(settings.window, unit)}`);

function describeMatch({ published }: ReplaySummary, here: string, recorded = here): string {
  const { messages, differing, largestTurnDeg, hasGains } = published;
  if (differing === 0) return `all ${messages} messages match the published weights bit for bit`;
  return (
    `${differing} of ${messages} messages differ from the published weights, by up to ` +
    `${fixed(largestTurnDeg, 1)}° of azimuth` +
    // Only the first release published beams with no measured gain.
    (hasGains || largestTurnDeg === 0
      ? ''
      : '; the release that recorded them followed a move more slowly') +
    (recorded === here ? '' : ` (recorded with ${recorded}, replayed with ${here})`)
  );
}

export function replayFacts(capture: Capture, summary: ReplaySummary, last: Beamformer): Fact[] {
  const { format, kind, description, recordedSimd } = capture.info;
  const { bursts, detected, calibrationBursts, unlisted, seconds, published } = summary;
  const { tsc, facts: measured = [] } = capture.measured?.() ?? {};
  const unit = unitOf(capture);
  const counts = [
    unit === 'record' ? String(bursts) : `${bursts} in ${fixed(seconds, 2)} s`,
    `${detected} detected`,
    calibrationBursts > 0 && `${calibrationBursts} more for calibration`,
    unlisted > 0 && `${unlisted} in channels too many to list`,
  ];
  const facts: Fact[] = [
    ['capture', `${format}, ${kind}`],
    // Its first sentence. `inspect` gives the rest.
    ...(description ? [['description', description.split(/(?<=\.) /)[0]] as const] : []),
    ...(tsc === undefined ? [] : [['training sequence', `TSC ${tsc}, found in the data`] as const]),
    ...measured,
    ...setupFacts('array', summary.setups, (setups) => describeArray(setups, unit)),
    ...setupFacts('estimator', summary.setups, (setups) => describeEstimator(setups, unit)),
    [`${unit}s`, counts.filter(Boolean).join(', ')],
  ];
  if (published.messages > 0)
    facts.push(['weights', describeMatch(summary, last.simd, recordedSimd)]);
  if (summary.timeline.unlisted > 0) {
    const limit = `the first ${MAX_EVENTS_OF_A_KIND} of each kind are listed`;
    facts.push(['events', `${limit}, and ${summary.timeline.unlisted} more are not`]);
  }
  return facts;
}

export function formatFacts(facts: readonly Fact[]): string {
  const width = Math.max(...facts.map(([label]) => label.length));
  return facts.map(([label, value]) => `${label.padEnd(width)}  ${printable(value)}\n`).join('');
}
