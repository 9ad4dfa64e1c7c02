/** A snapshot in words, the same on the page and in the terminal. */
import { describeElements } from '../findings/finding.js';
import { azimuthText, bearingText, countText, durationText, fixedText } from './format.js';
import type { ChannelRow, SectorSnapshot } from './snapshot.js';

/** Longer than the 0.48 s between the bursts of a mobile that says nothing. */
export const STALE_SECONDS = 2;

export interface Reading {
  readonly label: string;
  readonly value: string;
  readonly detail: string;
}

export interface ChannelColumn {
  readonly heading: string;
  readonly text: (row: ChannelRow) => string;
  /** A narrow page leaves it out. */
  readonly minor?: boolean;
}

/** Says how old the beams are, once they are stale. */
export function feedWarning({ burst_age_s }: SectorSnapshot): string | undefined {
  if (burst_age_s === null) return 'No burst has arrived yet. Is the front end sending?';
  if (burst_age_s < STALE_SECONDS) return undefined;
  return `The feed has stopped: the last burst came ${durationText(burst_age_s)} ago.`;
}

function latencyReading({ latency, deadline_ms }: SectorSnapshot): Reading {
  const deadline = `deadline ${fixedText(deadline_ms, 2)} ms`;
  return {
    label: 'Latency',
    value: latency ? `${fixedText(latency.median_ms, 2)} ms` : '–',
    detail: latency ? `worst ${fixedText(latency.max_ms, 2)} ms, ${deadline}` : deadline,
  };
}

function branchReading(snapshot: SectorSnapshot): Reading {
  const { branches } = snapshot;
  if (branches.length === 0) return { label: 'Branches', value: '–', detail: 'not measured yet' };
  const faults = branches.filter(({ state }) => state !== 'ok');
  const named = [...new Set(faults.map(({ state }) => state))]
    .map((state) => {
      const elements = faults.filter((fault) => fault.state === state).map((f) => f.antenna);
      return `${describeElements(elements)} ${state}`;
    })
    .join('; ');
  const healthy = feedWarning(snapshot) ? 'when the feed stopped' : 'none dead, weak or clipping';
  return {
    label: 'Branches',
    value: `${branches.length - faults.length} of ${branches.length} ok`,
    detail: named || healthy,
  };
}

function calibrationReading({ calibrated, calibration_age_s: age }: SectorSnapshot): Reading {
  const label = 'Calibration';
  if (age !== null) return { label, value: `${durationText(age)} old`, detail: 'receive chains' };
  if (calibrated) return { label, value: 'loaded', detail: 'of unknown age' };
  return { label, value: 'none', detail: 'the array is taken as ideal' };
}

function detectionReading({ detected_share: share }: SectorSnapshot): Reading {
  const label = 'Detected';
  if (share === null) return { label, value: '–', detail: 'no burst in the last second' };
  return { label, value: `${fixedText(100 * share, 0)}%`, detail: 'of the bursts' };
}

function recordingReading({ recording }: SectorSnapshot): Reading {
  const label = 'Recording';
  if (!recording) return { label, value: 'off', detail: 'needs --record' };
  const { file, bytes, lost, failing } = recording;
  return {
    label,
    value: failing ? 'failing' : `on, ${countText(bytes / 2 ** 20)} MiB`,
    detail: lost > 0 ? `${file}, ${countText(lost)} lost` : file,
  };
}

export function readingsOf(snapshot: SectorSnapshot): Reading[] {
  const { late, lost, shed, rejected } = snapshot.messages;
  const count = snapshot.channel_count;
  return [
    {
      label: 'Feed',
      value: `${countText(snapshot.bursts_per_s)} bursts/s`,
      detail: `${countText(count)} ${count === 1 ? 'channel' : 'channels'}`,
    },
    detectionReading(snapshot),
    latencyReading(snapshot),
    {
      label: 'Messages',
      value: `${countText(late)} late`,
      detail: `${countText(lost)} lost, ${countText(shed)} shed, ${countText(rejected)} refused`,
    },
    branchReading(snapshot),
    calibrationReading(snapshot),
    recordingReading(snapshot),
  ];
}

export function describeSector(snapshot: SectorSnapshot): string {
  const { antennas, estimator, bearing_deg, simulated } = snapshot;
  const facing = bearing_deg === null ? '' : `, facing ${bearingText(bearing_deg)}`;
  return `${antennas}-element array${facing}, ${estimator}${simulated ? ', simulated feed' : ''}`;
}

export function stateText({ state, pinned, doubtful }: ChannelRow): string {
  if (pinned) return 'pinned';
  return doubtful ? 'doubtful' : state;
}

/** With the downlink's carrier after it, where that is another. */
function carrierText({ arfcn, downlink_arfcn }: ChannelRow): string {
  return downlink_arfcn === arfcn ? String(arfcn ?? '–') : `${arfcn ?? '–'}/${downlink_arfcn}`;
}

export function channelColumns(snapshot: SectorSnapshot): ChannelColumn[] {
  const { bearing_deg, simulated, channels } = snapshot;
  const carrier: ChannelColumn = { heading: 'ARFCN', text: carrierText };
  const bearing: ChannelColumn = {
    heading: 'Bearing',
    text: (row) => (row.azimuth_deg === null ? '–' : bearingText(bearing_deg! + row.azimuth_deg)),
  };
  const truth: ChannelColumn = {
    heading: 'Truth',
    text: (row) => azimuthText(row.true_azimuth_deg ?? null),
  };
  return [
    { heading: 'Channel', text: (row) => String(row.channel) },
    { heading: 'State', text: stateText },
    ...(channels.some((row) => row.downlink_arfcn !== null) ? [carrier] : []),
    { heading: 'Azimuth', text: (row) => azimuthText(row.azimuth_deg) },
    ...(bearing_deg === null ? [] : [bearing]),
    ...(simulated ? [truth] : []),
    { heading: 'Confidence dB', text: (row) => fixedText(row.confidence_db), minor: true },
    { heading: 'Level dBFS', text: (row) => fixedText(row.level_db), minor: true },
    { heading: 'Gain dB', text: (row) => fixedText(row.gain_db) },
  ];
}

/** Says so where the list is cut short. */
export function unlistedNote(listed: number, { channel_count }: SectorSnapshot): string {
  if (listed >= channel_count) return '';
  return `The ${listed} lowest of ${countText(channel_count)} channels are shown.`;
}
