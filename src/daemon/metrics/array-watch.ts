/** The array's health in the log and the metrics: its branches and its calibration. */
import type { BranchHealth } from '../../findings/branch-health.js';
import type { BranchShift } from '../../calibration/chain-tracker.js';
import type { CalibrationStatus } from '../../calibration/live-calibration.js';
import type { Feature } from '../feature.js';
import type { Hub } from '../hub.js';
import { type MetricDefinition, sectorMetric } from './metric-definition.js';
import type { Sector } from '../sector.js';

/** One refused burst is noise. This many with none accepted is a tone that has gone. */
const REFUSALS_TO_WARN = 4;

const faultsOf = ({ beamformer }: Sector): BranchHealth[] =>
  beamformer
    .branches()
    .filter(
      ({ state, antenna }) =>
        state !== 'ok' && !beamformer.settings.excludeAntennas.includes(antenna),
    );

const describeShift = ({ antenna, phaseDeg, gainDb }: BranchShift): string =>
  `element ${antenna} by ${phaseDeg.toFixed(0)}° and ${gainDb.toFixed(1)} dB`;

function noteCalibration(hub: Hub, sector: Sector): void {
  const { health } = sector;
  const [before, status] = [health.calibration, sector.beamformer.calibrationStatus()];
  health.calibration = status;
  const fields = { sector: sector.name };
  const warn = (kind: string, message: string): void =>
    hub.warn(`${kind} ${sector.name}`, message, fields);
  if (status.accepted === before.accepted) {
    const reasons = Object.entries(status.refused)
      .filter(([reason, count]) => count > before.refused[reason as keyof typeof before.refused])
      .map(([reason]) => reason);
    if (reasons.length > 0 && ++health.refusedInARow === REFUSALS_TO_WARN) {
      warn('tone', `calibration bursts are refused (${reasons.join(', ')}); the calibration stays`);
    }
    return;
  }
  health.calibratedMs = Date.now();
  health.refusedInARow = 0;
  if (!before.live) hub.log.info(fields, 'calibration bursts now set the receive calibration');
  if (status.jumps > before.jumps) {
    const shifts = status.lastJump.map(describeShift).join(', ');
    warn('jump', `receive phase jumped: ${shifts}; the transmit chains may have jumped too`);
  }
  if (status.unheard.some((antenna) => !before.unheard.includes(antenna))) {
    warn('unheard', `no clean calibration tone on element ${status.unheard.join(', ')}`);
  }
}

export function calibrationAge(sector: Sector): [seconds: number][] {
  const { beamformer } = sector;
  const measuredMs = beamformer.calibrationStatus().live
    ? sector.health.calibratedMs
    : Date.parse(beamformer.settings.calibration?.measuredAt ?? '');
  return Number.isNaN(measuredMs) ? [] : [[(Date.now() - measuredMs) / 1000]];
}

function arrayMetrics(hub: Hub): MetricDefinition[] {
  const statusOf = (sector: Sector): CalibrationStatus => sector.beamformer.calibrationStatus();
  return [
    sectorMetric(
      hub,
      'branch_power_dbfs',
      'Mean power of each receive branch before calibration, in dB of full scale.',
      (sector) => sector.beamformer.branches().map(({ powerDb, antenna }) => [powerDb, antenna]),
      ['antenna'],
    ),
    sectorMetric(
      hub,
      'branch_fault',
      '1 for each element in use that is `dead`, `weak` or `clipping`. Healthy ones have no series.',
      (sector) => faultsOf(sector).map(({ antenna, state }) => [1, antenna, state]),
      ['antenna', 'fault'],
    ),
    sectorMetric(
      hub,
      'calibration_age_seconds',
      'Time since the last calibration burst that was accepted, or else since the file was measured.',
      calibrationAge,
    ),
    sectorMetric(
      hub,
      'calibration_drift_degrees',
      "Each branch's receive phase against the calibration file's, or the first calibration burst's.",
      (sector) => statusOf(sector).drift.map(({ phaseDeg, antenna }) => [phaseDeg, antenna]),
      ['antenna'],
    ),
    sectorMetric(
      hub,
      'calibration_jumps_total',
      'Sudden steps in the receive chains, each confirmed by a second calibration burst.',
      (sector) => statusOf(sector).jumps,
    ),
    sectorMetric(
      hub,
      'calibration_bursts_total',
      'Calibration bursts read: `accepted`, or the reason that they were not.',
      (sector) => {
        const { accepted, refused } = statusOf(sector);
        return Object.entries({ accepted, ...refused }).map(([outcome, count]) => [count, outcome]);
      },
      ['outcome'],
    ),
  ];
}

export function arrayWatch(hub: Hub): Feature {
  return {
    metrics: arrayMetrics(hub),
    onAnswer({ sector, batch }) {
      if (batch.kind === 'calibration') noteCalibration(hub, sector);
    },
    onControl(sector, { type }) {
      if (type === 'reconfigure') sector.health.calibration = sector.beamformer.calibrationStatus();
    },
  };
}
