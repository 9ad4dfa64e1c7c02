/** Lays measured tables over one link of a calibration, and checks them against the array. */
import type { Calibration, LinkCalibration, ManifoldTable } from '../array/calibration.js';
import { electricalPositions, geometryOf, type Position } from '../array/geometry.js';
import { manifoldMisfit } from '../array/manifold.js';
import type { ArraySettings } from '../array/settings.js';
import { bandMiddle } from '../gsm/bands.js';
import { parseLink } from './file.js';
import { readCouplingTable, readGainsTable, readManifoldTable } from './tables.js';

export type LinkName = 'receive' | 'transmit';

/** Paths of CSV files. */
export interface LinkTables {
  readonly gains?: string;
  readonly coupling?: string;
  readonly manifold?: string;
}

/** Noise and coupling leave about this much unexplained with either sign. */
const TELLING_MISFIT = 0.05;
/** A table from the band's other link is within this. One from another band is not. */
const MAX_DETUNING = 0.1;

/** The rows within 60° of `broadsideDeg`. Beyond, a table holds back lobes, which follow no geometry. */
function frontOf(table: ManifoldTable, broadsideDeg: number): ManifoldTable {
  const inFront = (_: unknown, row: number): boolean =>
    Math.abs(table.azimuthsDeg[row] - broadsideDeg) <= 60;
  return {
    azimuthsDeg: table.azimuthsDeg.filter(inFront),
    responses: table.responses.filter(inFront),
  };
}

/** Whether the array explains a table far better once its azimuths are read another way. */
function fitsBetter(
  table: ManifoldTable,
  positions: readonly Position[],
  reread: (azimuthDeg: number) => number,
): boolean {
  const plain = manifoldMisfit(table, positions);
  const other = manifoldMisfit({ ...table, azimuthsDeg: table.azimuthsDeg.map(reread) }, positions);
  return plain > TELLING_MISFIT && plain > 2 * other;
}

function isMirrored(table: ManifoldTable, positions: readonly Position[]): boolean {
  const front = frontOf(table, 0);
  return front.azimuthsDeg.length >= 2 && fitsBetter(front, positions, (deg) => -deg);
}

/** Textbooks and many chambers count the angle from a line array's axis. */
function countsFromAxis(table: ManifoldTable, positions: readonly Position[]): boolean {
  const front = frontOf(table, 90);
  // A few rows on one side of 90° can fit any reading.
  const spansIt = front.azimuthsDeg[0] <= 60 && front.azimuthsDeg.at(-1)! >= 120;
  return (
    spansIt && [1, -1].some((sign) => fitsBetter(front, positions, (deg) => sign * (deg - 90)))
  );
}

function manifoldProblem(
  table: ManifoldTable,
  settings: ArraySettings,
  link: LinkName,
): string | undefined {
  const middleHz = bandMiddle(settings.band)[link === 'receive' ? 'uplinkHz' : 'downlinkHz'];
  const { frequencyHz = middleHz } = table;
  if (Math.abs(frequencyHz / middleHz - 1) > MAX_DETUNING) {
    return `expected a frequency in ${settings.band}, got ${frequencyHz / 1e6} MHz; --band names another`;
  }
  const positions = electricalPositions(geometryOf(settings), frequencyHz);
  if (countsFromAxis(table, positions)) {
    return 'the table has broadside at 90°. Count its azimuths from broadside, positive on the side of element 0';
  }
  if (!isMirrored(table, positions)) return undefined;
  return (
    'the table is a mirror image of the array. Check the sign of its azimuths (positive is on ' +
    'the side of element 0), the order of its elements, and that a longer path gives a more ' +
    'negative phase'
  );
}

/** A coupling matrix and a manifold replace each other. Every error starts with a path. */
export function withTables<Link extends LinkCalibration>(
  base: Link,
  tables: LinkTables,
  settings: ArraySettings,
  link: LinkName,
): Link {
  const checked = (path: string, elements: number, part: LinkCalibration): LinkCalibration => {
    if (elements === settings.antennas) return parseLink(part, elements, path);
    const counts = `expected ${settings.antennas} elements, got ${elements}`;
    throw new Error(`${path}: ${counts}; --antennas gives the array's size`);
  };
  let result = base;
  if (tables.gains) {
    const branchGains = readGainsTable(tables.gains);
    result = {
      ...result,
      ...checked(tables.gains, branchGains.length, { branchGains }),
      poorFit: undefined,
    };
  }
  if (tables.coupling) {
    const coupling = readCouplingTable(tables.coupling);
    const part = checked(tables.coupling, coupling.length, { coupling });
    result = { ...result, ...part, manifold: undefined };
  }
  if (tables.manifold) {
    const manifold = readManifoldTable(tables.manifold);
    const part = checked(tables.manifold, manifold.responses[0].length, { manifold });
    const problem = manifoldProblem(manifold, settings, link);
    if (problem) throw new Error(`${tables.manifold}: ${problem}`);
    result = { ...result, ...part, coupling: undefined };
  }
  return result;
}

/** The calibration of `settings` with both links' tables laid over it. */
export function mergeTables(
  settings: ArraySettings,
  tables: Record<LinkName, LinkTables>,
): Calibration {
  const { antennas, calibration: base } = settings;
  // Gains from a table replace those that were measured, and with them the time and the bearing.
  const replaced = Boolean(tables.receive.gains);
  const receive = { ...base?.receive, ...(replaced && { sourceAzimuthDeg: undefined }) };
  return {
    antennas,
    measuredAt: replaced ? undefined : base?.measuredAt,
    receive: withTables(receive, tables.receive, settings, 'receive'),
    transmit: withTables(base?.transmit ?? {}, tables.transmit, settings, 'transmit'),
  };
}

/** The receive table that would count twice, since gains measured over the air hold part of it. */
export function countedTwice(
  base: Calibration | undefined,
  receive: LinkTables,
): string | undefined {
  if (base?.receive?.sourceAzimuthDeg === undefined || receive.gains) return undefined;
  return receive.coupling ?? receive.manifold;
}
