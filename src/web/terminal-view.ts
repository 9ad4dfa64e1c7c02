/** Snapshots as a screen of text. */
import { formatTable, printable } from '../text/table.js';
import type { SectorSnapshot } from './snapshot.js';
import {
  channelColumns,
  describeSector,
  feedWarning,
  readingsOf,
  unlistedNote,
} from './summary.js';

/** Steps on each side of broadside: as many as fit, between these. */
const [LEAST_DIAL_STEPS, MOST_DIAL_STEPS] = [6, 15];

/** Where the beam lies within the scan, left to right, with a bar at broadside. */
function dial(azimuthDeg: number | null, scanDeg: readonly number[], steps: number): string {
  const limitDeg = Math.max(90, ...scanDeg.map(Math.abs));
  const marks = [...'.'.repeat(steps), '|', ...'.'.repeat(steps)];
  if (azimuthDeg !== null) {
    marks[steps + Math.round(steps * Math.max(-1, Math.min(1, azimuthDeg / limitDeg)))] = '*';
  }
  return marks.join('');
}

function channelLines(snapshot: SectorSnapshot, room: number, width: number): string[] {
  if (snapshot.channel_count === 0) return ['No channel is active.'];
  const fitting = snapshot.channel_count < room ? room - 1 : Math.max(1, room - 2);
  const rows = snapshot.channels.slice(0, fitting);
  const columns = channelColumns(snapshot);
  const table = formatTable(
    columns.map(({ heading }) => heading),
    // The plain hyphen is what the table aligns, and what a terminal is sure to have.
    rows.map((row) => columns.map(({ text }) => text(row).replace(/[−–]/, '-'))),
  );
  const [heading, ...body] = table.trimEnd().split('\n');
  const steps = Math.min(MOST_DIAL_STEPS, Math.floor((width - heading.length - 3) / 2));
  const dialled = (line: string, i: number): string =>
    `${line.padEnd(heading.length)}  ${dial(rows[i].azimuth_deg, snapshot.scan_deg, steps)}`;
  const roomForDial = steps >= LEAST_DIAL_STEPS;
  const note = unlistedNote(rows.length, snapshot);
  return [heading, ...(roomForDial ? body.map(dialled) : body), ...(note ? [note] : [])];
}

/** A sector's lines. The channel list is cut to keep within `height` of them. */
export function sectorLines(snapshot: SectorSnapshot, width: number, height: number): string[] {
  const warnings = [feedWarning(snapshot) ?? [], snapshot.warnings].flat();
  const head = [
    `Sector ${snapshot.sector}: ${describeSector(snapshot)}`,
    ...warnings.map((text) => `! ${text}`),
    ...readingsOf(snapshot).map(
      ({ label, value, detail }) => `${label.padEnd(12)} ${value}; ${detail}`,
    ),
    '',
  ];
  return [...head.map(printable), ...channelLines(snapshot, height - head.length - 1, width), ''];
}
