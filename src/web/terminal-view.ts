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

const DIAL_STEPS = 21;

/** Where the beam lies within the scan, left to right, with a bar at broadside. */
function dial(azimuthDeg: number | null, [low, high]: readonly [number, number]): string {
  const limitDeg = Math.max(90, -low, high);
  const place = (deg: number): number => Math.round(((DIAL_STEPS - 1) * (deg / limitDeg + 1)) / 2);
  const steps = Array.from({ length: DIAL_STEPS }, (_, i): string => (i === place(0) ? '|' : '.'));
  if (azimuthDeg !== null) steps[Math.max(0, Math.min(DIAL_STEPS - 1, place(azimuthDeg)))] = '*';
  return steps.join('');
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
  const dialled = (line: string, i: number): string =>
    `${line.padEnd(heading.length)}  ${dial(rows[i].azimuth_deg, snapshot.scan_deg)}`;
  const roomForDial = heading.length + 2 + DIAL_STEPS <= width;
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
  return [...head.map(printable), ...channelLines(snapshot, height - head.length, width), ''];
}
