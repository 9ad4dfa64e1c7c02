/** The transmit pattern of a channel's published weights. */
import { transmitGain } from '../../array/geometry.js';
import type { Beamformer } from '../../beamformer/beamformer.js';
import type { BeamformerSettings } from '../../beamformer/options.js';
import type { ChannelDetail } from '../../beamformer/snapshots.js';
import type { ChosenChannel } from '../../web/snapshot.js';

const STEPS = 360;
const FLOOR_DB = -60;
/** A hopping sequence has at most this many. */
const CARRIERS_KEPT = 64;

/** The array's response at each step, by carrier. It changes only with the settings. */
const tables = new WeakMap<BeamformerSettings, Map<number | null, Float64Array>>();

function responseTable(
  beamformer: Beamformer,
  arfcn: number | null,
  azimuthAt: (step: number) => number,
): Float64Array {
  const { settings } = beamformer;
  const byCarrier = tables.get(settings) ?? new Map<number | null, Float64Array>();
  tables.set(settings, byCarrier);
  if (byCarrier.has(arfcn)) return byCarrier.get(arfcn)!;
  const values = 2 * settings.antennas;
  const table = new Float64Array((STEPS + 1) * values);
  for (let step = 0; step <= STEPS; step++) {
    table.set(beamformer.downlinkResponse(azimuthAt(step), arfcn), step * values);
  }
  if (byCarrier.size >= CARRIERS_KEPT) byCarrier.clear();
  byCarrier.set(arfcn, table);
  return table;
}

/** A line radiates behind as it does in front, so only other arrays are drawn all round. */
function reachDeg({ positionsM = [], scanDeg = [0, 0] }: BeamformerSettings): number {
  const inLine = positionsM.every(([x]) => x === positionsM[0][0]);
  return inLine && scanDeg.every((end) => Math.abs(end) <= 90) ? 90 : 180;
}

export function patternOf(
  beamformer: Beamformer,
  { weights, arfcn, downlinkArfcn }: ChannelDetail,
): ChosenChannel['pattern'] {
  const first_deg = -reachDeg(beamformer.settings);
  const step_deg = (-2 * first_deg) / STEPS;
  const azimuthAt = (step: number): number => first_deg + step * step_deg;
  const table = responseTable(beamformer, downlinkArfcn ?? arfcn, azimuthAt);
  const gain_db: number[] = [];
  for (let start = 0; start < table.length; start += weights.length) {
    const gain = transmitGain(weights, table.subarray(start, start + weights.length));
    gain_db.push(Math.max(FLOOR_DB, Math.round(100 * Math.log10(gain)) / 10));
  }
  return { first_deg, step_deg, gain_db };
}
