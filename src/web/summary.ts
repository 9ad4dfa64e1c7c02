/** A snapshot in words, the same on the page and in the terminal. */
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
  const named = faults.map(({ antenna, state }) => `element ${antenna} ${state}`).join(', ');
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

export function readingsOf(snapshot: SectorSnapshot): Reading[] {
  const { late, lost, shed, rejected } = snapshot.messages;
  const count = snapshot.channel_count;
  return [
    {
      label: 'Feed',
      value: `${countText(snapshot.bursts_per_s)} bursts/s`,
      detail: `${countText(count)} ${count === 1 ? 'channel' : 'channels'}`,
    },
    latencyReading(snapshot),
    {
      label: 'Messages',
      value: `${countText(late)} late`,
      detail: `${countText(lost)} lost, ${countText(shed)} shed, ${countText(rejected)} refused`,
    },
    branchReading(snapshot),
    calibrationReading(snapshot),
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

export function channelColumns({ bearing_deg, simulated }: SectorSnapshot): ChannelColumn[] {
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
    { heading: 'Azimuth', text: (row) => azimuthText(row.azimuth_deg) },
    ...(bearing_deg === null ? [] : [bearing]),
    ...(simulated ? [truth] : []),
    { heading: 'Confidence dB', text: (row) => fixedText(row.confidence_db) },
    { heading: 'Level dBFS', text: (row) => fixedText(row.level_db) },
    { heading: 'Gain dB', text: (row) => fixedText(row.gain_db) },
  ];
}

/** Says so where the list is cut short. */
export function unlistedNote(listed: number, { channel_count }: SectorSnapshot): string {
  if (listed >= channel_count) return '';
  return `The ${listed} lowest of ${countText(channel_count)} channels are shown.`;
}
