/** What the live page and `beamd watch` say is wrong with a sector now. */
import type { Finding } from '../../findings/finding.js';
import { countText, durationText } from '../../web/format.js';
import type { RecordingStatus } from '../../web/snapshot.js';
import { calibrationAge } from '../metrics/array-watch.js';
import type { Sector } from '../sector.js';
import { type Counts, RECENT_PERIODS, TRAFFIC_PERIOD_MS } from '../metrics/traffic.js';

/** These three are also the thresholds of deploy/alerts.yml. */
const LATE_SHARE = 0.01;
const STALE_FILE_SECONDS = 86_400;
const STALE_TONE_SECONDS = 600;

function* messageWarnings({ answered, late, lost, shed, rejected }: Counts): Generator<string> {
  const lately = (count: number): string =>
    `in the last ${(RECENT_PERIODS * TRAFFIC_PERIOD_MS) / 1000} s, ${countText(count)} ` +
    (count === 1 ? 'message was' : 'messages were');
  if (late > LATE_SHARE * answered) yield `${lately(late)} late, out of ${countText(answered)}`;
  if (lost > 0) yield `${lately(lost)} lost on the way from the front end`;
  if (shed > 0) yield `${lately(shed)} shed: more comes in than can be answered`;
  if (rejected > 0) yield `${lately(rejected)} refused: the daemon's log says why`;
}

function* calibrationWarnings(sector: Sector): Generator<string> {
  const age = calibrationAge(sector).at(0)?.[0] ?? 0;
  if (sector.beamformer.calibrationStatus().live && age > STALE_TONE_SECONDS) {
    yield `no calibration burst has been accepted for ${durationText(age)}`;
  } else if (age > STALE_FILE_SECONDS) {
    yield `the calibration is ${durationText(age)} old`;
  }
}

const sentence = (text: string): string =>
  `${text[0].toUpperCase()}${text.slice(1)}${text.endsWith('.') ? '' : '.'}`;

export function warningsOf(
  sector: Sector,
  findings: readonly Finding[],
  recent: Counts,
  channels: number,
  recording: RecordingStatus | null,
): string[] {
  const full = channels >= sector.beamformer.settings.maxChannels;
  return [
    ...findings.map(({ message }) => message),
    ...messageWarnings(recent),
    ...calibrationWarnings(sector),
    ...(full ? ['the channel table is full: new channels get the sector-wide weights'] : []),
    ...(recording?.failing ? ['the recording is losing messages: the disk is slow or full'] : []),
  ].map(sentence);
}
