/** Results as records for JSON and CSV, and as tables for people. */
import { fixed } from '../text/table.js';
import { snakeCase } from '../text/words.js';
import type { Answer } from './antenna-search.js';
import { carriedErlangs } from './erlang.js';
import type { Outcome } from './outage.js';
import { type Plan, REFERENCE_PLAN, simulatedSector } from './plan.js';
import { capacityGain, REFERENCE_REUSE, type Reuse } from './reuse.js';
import { takes } from './sweep.js';

export type ResultRecord = Record<string, string | number | null>;

export interface Traffic {
  /** Traffic channels in the operator's whole band. */
  readonly bandChannels: number;
  readonly blocking: number;
}

/** Null for a setting that the plan does not have, or that has no bound. */
function settingOf(plan: Plan, key: keyof Plan): string | number | null {
  const value = { ...plan, ...simulatedSector(plan) }[key];
  return takes(plan, key) && value !== Infinity ? value : null;
}

function settingsRecord(plan: Plan): ResultRecord {
  return {
    spread_deg: plan.spreadDeg,
    power_exponent: settingOf(plan, 'powerExponent'),
    threshold: settingOf(plan, 'threshold'),
    power_groups: settingOf(plan, 'powerGroups'),
    carriers: settingOf(plan, 'carriers'),
    spacing_wavelengths: settingOf(plan, 'spacingWavelengths'),
    near_radius: settingOf(plan, 'nearRadius'),
    path_loss_exponent: plan.pathLossExponent,
    shadowing_db: plan.shadowingDb,
    activity: plan.activity,
  };
}

function sectorErlangs({ k, s, d }: Reuse, { bandChannels, blocking }: Traffic): number {
  return carriedErlangs(d * Math.floor(bandChannels / (k * s)), blocking);
}

function outcomeFields(outcome: Outcome | undefined, traffic: Traffic): ResultRecord {
  const { plan, outage, simulated } = outcome ?? {};
  const erlangs = plan && sectorErlangs(plan, traffic);
  return {
    gain: plan ? capacityGain(plan) : null,
    outage: outage ?? null,
    outage_low: simulated?.interval[0] ?? null,
    outage_high: simulated?.interval[1] ?? null,
    sector_erlangs: erlangs ?? null,
    traffic_gain: erlangs === undefined ? null : erlangs / sectorErlangs(REFERENCE_REUSE, traffic),
    power_range_db: simulated?.powerRangeDb ?? null,
    near_far_median_db: simulated?.nearFarMedianDb ?? null,
    near_far_99_db: simulated?.nearFar99Db ?? null,
    calls: simulated?.calls ?? null,
    drops: simulated?.drops ?? null,
    seed: simulated?.seed ?? null,
  };
}

export function outageRecord(outcome: Outcome, traffic: Traffic): ResultRecord {
  const { system, method, handover, k, s, d, antennas } = outcome.plan;
  return {
    ...{ system, method, handover, k, s, d, antennas },
    ...settingsRecord(outcome.plan),
    ...outcomeFields(outcome, traffic),
  };
}

export function answerRecord(answer: Answer, traffic: Traffic): ResultRecord {
  const { system, method, handover } = answer.plan;
  const { k = null, s = null, d = null, antennas = null } = answer.found?.plan ?? {};
  return {
    ...{ system, method, handover },
    ...settingsRecord(answer.found?.plan ?? answer.plan),
    ...{ wanted_gain: answer.wantedGain, target_outage: answer.targetOutage },
    ...{ antennas, k, s, d },
    ...outcomeFields(answer.found, traffic),
  };
}

export function trafficRecords(
  channelCounts: readonly number[],
  blockings: readonly number[],
): ResultRecord[] {
  return blockings.flatMap((blocking) =>
    channelCounts.map((channels) => {
      const carried = carriedErlangs(channels, blocking);
      return {
        channels,
        blocking,
        offered_erlangs: carried / (1 - blocking),
        carried_erlangs: carried,
        occupancy: carried / channels,
        traffic_gain: carried / carriedErlangs(channelCounts[0], blocking),
      };
    }),
  );
}

type Show = (value: number, record: ResultRecord) => string;
const percent = (value: number): string => `${fixed(100 * value, 2)}%`;
const decibels = (value: number): string => `${fixed(value, 0)} dB`;
const tenths = (value: number): string => value.toFixed(1);
const hundredths = (value: number): string => value.toFixed(2);

const COLUMNS: Record<string, readonly [heading: string, show?: Show]> = {
  system: ['system'],
  method: ['method'],
  handover: ['handover'],
  k: ['K'],
  s: ['S'],
  d: ['D'],
  antennas: ['antennas'],
  spread_deg: ['spread', (value) => `${value}°`],
  power_exponent: ['e'],
  threshold: ['threshold'],
  power_groups: ['groups'],
  carriers: ['carriers'],
  spacing_wavelengths: ['spacing'],
  near_radius: ['near radius'],
  path_loss_exponent: ['path loss'],
  shadowing_db: ['shadowing', (value) => `${value} dB`],
  activity: ['activity'],
  wanted_gain: ['wanted'],
  target_outage: ['target', percent],
  gain: ['gain', hundredths],
  outage: ['outage', percent],
  outage_high: [
    '95% interval',
    (high, record) => `${fixed(100 * Number(record.outage_low), 2)} to ${percent(high)}`,
  ],
  sector_erlangs: ['Erl/sector', tenths],
  power_range_db: ['power range', decibels],
  near_far_99_db: ['near-far', decibels],
  channels: ['channels'],
  blocking: ['blocking', percent],
  offered_erlangs: ['offered Erl', hundredths],
  carried_erlangs: ['carried Erl', hundredths],
  occupancy: ['occupancy', percent],
  traffic_gain: ['traffic gain', hundredths],
};

/** A setting that was left alone needs no column. */
function isUsual(key: string, record: ResultRecord): boolean {
  const { system, method, k, d } = record;
  const usual = settingsRecord({ ...REFERENCE_PLAN, system, method, k, d } as Plan);
  return key !== 'spread_deg' && record[key] === usual[key];
}

export function tableOf(records: readonly ResultRecord[]): {
  columns: string[];
  rows: (string | null)[][];
} {
  const telling = (key: string): boolean =>
    key === 'antennas' || records.some((record) => record[key] !== null && !isUsual(key, record));
  const keys = Object.keys(records[0]).filter((key) => key in COLUMNS && telling(key));
  const cell = (record: ResultRecord, key: string): string | null => {
    const [value, show = String] = [record[key], COLUMNS[key][1]];
    return typeof value === 'number' ? show(value, record) : value;
  };
  return {
    columns: keys.map((key) => COLUMNS[key][0]),
    rows: records.map((record) => keys.map((key) => cell(record, key))),
  };
}

/** A plan's value for one setting, in a few characters, as a legend has it. */
export function settingLabel(plan: Plan, key: keyof Plan): string {
  const value = settingOf(plan, key) ?? '∞';
  if (typeof value === 'string' && value !== '∞') return value;
  return `${COLUMNS[snakeCase(key)][0]}=${value}${key === 'spreadDeg' ? '°' : ''}`;
}
