/** A sector as the live stream shows it. */
import type { ChannelSnapshot } from '../../beamformer/snapshots.js';
import { carrierOf } from '../../gsm/bands.js';
import {
  type BranchRow,
  type ChannelRow,
  type ChosenChannel,
  MAX_LISTED_CHANNELS,
  type SectorSnapshot,
} from '../../web/snapshot.js';
import { calibrationAge } from '../metrics/array-watch.js';
import type { Hub } from '../hub.js';
import type { Sector } from '../sector.js';
import { patternOf } from './pattern.js';
import { warningsOf } from './warnings.js';

const rounded = (value: number): number => Math.round(1000 * value) / 1000;

const roundedOrNull = (value: number | null | undefined): number | null =>
  value === null || value === undefined ? null : rounded(value);

function rowOf(sector: Sector, snapshot: ChannelSnapshot): ChannelRow {
  const { channel, state, pinned, frameNumber, timeslot, arfcn } = snapshot;
  const steered = state !== 'sector';
  const truth = sector.trueAzimuthDeg?.(channel);
  return {
    channel,
    state,
    pinned,
    frame_number: frameNumber,
    timeslot,
    arfcn,
    uplink_hz: carrierOf(sector.beamformer.settings.band, arfcn ?? NaN)?.uplinkHz ?? null,
    downlink_arfcn: snapshot.downlinkArfcn,
    azimuth_deg: roundedOrNull(snapshot.azimuthDeg),
    confidence_db: steered ? rounded(snapshot.confidenceDb) : null,
    level_db: roundedOrNull(snapshot.levelDb),
    power_db: steered ? rounded(snapshot.powerDb) : null,
    gain_db: roundedOrNull(snapshot.gainDb),
    doubtful: snapshot.doubtful,
    true_azimuth_deg: truth === undefined ? undefined : rounded(truth),
  };
}

function branchRows(sector: Sector): BranchRow[] {
  const { excludeAntennas } = sector.beamformer.settings;
  const { phasesDeg } = sector.beamformer.arrayFit();
  return sector.beamformer.branches().map(({ antenna, state, powerDb, relativeDb }) => ({
    antenna,
    state: excludeAntennas.includes(antenna) ? 'excluded' : state,
    power_db: rounded(powerDb),
    relative_db: rounded(relativeDb),
    // A dead branch's phase is that of its noise.
    phase_deg:
      excludeAntennas.includes(antenna) || state === 'dead'
        ? null
        : roundedOrNull(phasesDeg.at(antenna)),
  }));
}

export function snapshotOf(hub: Hub, sector: Sector): SectorSnapshot {
  const { beamformer, traffic } = sector;
  const listed = beamformer.channels(MAX_LISTED_CHANNELS);
  const channelCount = beamformer.counters().channels;
  const channels = listed.map((channel) => rowOf(sector, channel));
  const { settings, beamsDeg } = beamformer;
  const counts = sector.counts();
  const { late, lost, shed, rejected } = counts;
  const findings = beamformer.findings();
  const recording = hub.recording?.() ?? null;
  const nowMs = performance.now();
  return {
    time: new Date().toISOString(),
    uptime_s: rounded(nowMs / 1000),
    sector: sector.name,
    estimator: settings.estimator,
    antennas: settings.antennas,
    scan_deg: [rounded(beamsDeg[0]), rounded(beamsDeg[beamsDeg.length - 1])],
    bearing_deg: sector.bearingDeg ?? null,
    simulated: sector.trueAzimuthDeg !== undefined,
    burst_age_s:
      sector.lastBurstMs === undefined ? null : rounded((nowMs - sector.lastBurstMs) / 1000),
    bursts_per_s: Math.round(traffic.burstsPerSecond),
    detected_share: roundedOrNull(traffic.detectedShare),
    latency: traffic.latency,
    deadline_ms: hub.config.deadlineMs,
    messages: { late, lost, shed, rejected },
    branches: branchRows(sector),
    excluded: settings.excludeAntennas,
    recording,
    calibrated: settings.calibration !== undefined,
    calibration_age_s: roundedOrNull(calibrationAge(sector).at(0)?.[0]),
    findings,
    warnings: warningsOf(sector, findings, traffic.recent(counts), channelCount, recording),
    channel_count: channelCount,
    channels,
  };
}

/** Null where the channel is not in the table. */
export function chosenOf(sector: Sector, channel: number): ChosenChannel | null {
  const { beamformer } = sector;
  const detail = beamformer.channel(channel);
  if (!detail) return null;
  const row = rowOf(sector, detail);
  const beams_deg = Array.from(beamformer.beamsDeg, rounded);
  const peakDb = Math.max(...detail.criterionDb);
  const criterion_db = Array.from(detail.criterionDb, (db) => rounded(db - peakDb));
  const pattern = patternOf(beamformer, detail);
  return { ...row, beams_deg, criterion_db, pattern };
}
