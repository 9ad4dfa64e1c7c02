/** A replay's results in words and as a table, for the terminal and for the report. */
import { stateName } from '../../wire/batches.js';
import type { Beamformer } from '../../beamformer/beamformer.js';
import type { Capture, Fact } from '../../captures/capture.js';
import type { ChannelSummary, ReplaySummary } from '../../replay/summary.js';
import { isFreeBand } from '../../gsm/bands.js';
import { fixed, printable } from '../../text/table.js';
import { counted } from '../../text/words.js';

type Column = [title: string, cell: (channel: ChannelSummary) => string | number | null];

type Unit = 'burst' | 'record';

export const unitOf = ({ info }: Capture): Unit => (info.kind === 'snapshots' ? 'record' : 'burst');

export function channelTable(
  channels: readonly ChannelSummary[],
  unit: Unit,
  reductionDb?: (channel: ChannelSummary) => number,
): { columns: string[]; rows: (string | number | null)[][] } {
  const columns: Column[] = [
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
  return {
    columns: columns.map(([title]) => title),
    rows: channels.map((channel) => columns.map(([, cell]) => cell(channel))),
  };
}

function describeArray(beamformer: Beamformer, unit: Unit): string {
  const { settings } = beamformer;
  const { antennas, band, spacingM, spacingWavelengths = 0.5, positionsM, calibration } = settings;
  const spacing = spacingM === undefined ? `${spacingWavelengths} wavelengths` : `${spacingM} m`;
  const shape = positionsM ? 'at the stated positions' : `in a line, ${spacing} apart`;
  // Snapshots on an array in wavelengths need no frequency, and then the band says nothing.
  const isMoot = unit === 'record' && !isFreeBand(band) && !(spacingM ?? positionsM);
  const calibrated = calibration || beamformer.calibrationStatus().live ? '' : 'not ';
  return `${counted(antennas, 'element')} ${shape}, ${isMoot ? '' : `${band}, `}${calibrated}calibrated`;
}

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
    ['array', describeArray(last, unit)],
    ['estimator', `${last.settings.estimator} over ${counted(last.settings.window, unit)}`],
    [`${unit}s`, counts.filter(Boolean).join(', ')],
  ];
  if (published.messages > 0)
    facts.push(['weights', describeMatch(summary, last.simd, recordedSimd)]);
  return facts;
}

export function formatFacts(facts: readonly Fact[]): string {
  const width = Math.max(...facts.map(([label]) => label.length));
  return facts.map(([label, value]) => `${label.padEnd(width)}  ${printable(value)}\n`).join('');
}
