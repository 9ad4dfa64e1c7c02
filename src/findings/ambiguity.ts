/** Whether two directions in the sector look alike to the array. */
import type { ArraySettings } from '../array/settings.js';
import { bandEdges } from '../gsm/bands.js';
import {
  electricalPositions,
  geometryOf,
  type Position,
  steeringVector,
  transmitGain,
} from '../array/geometry.js';
import { elementsInUse } from '../array/response.js';
import type { Finding } from './finding.js';

const SECTOR_DEG = [-60, 60] as const;
const STEP_DEG = 0.5;
/** Shares of the peak's power: where the main lobe has ended, and what counts as a second peak. */
const MAIN_LOBE_EDGE = 0.5;
const ALIKE = 0.98;

/** Of the pairs of directions that look alike, the one nearest the middle of the sector. */
function lookalikes(
  positions: readonly Position[],
  [lowDeg, highDeg]: readonly [number, number],
): [number, number] | undefined {
  const steps = Math.floor((highDeg - lowDeg) / STEP_DEG) + 1;
  const azimuthAt = (step: number): number => lowDeg + step * STEP_DEG;
  const responses = Array.from({ length: steps }, (_, i) =>
    steeringVector(positions, azimuthAt(i)),
  );
  let best: { pair: [number, number]; cost: number } | undefined;
  for (let low = 0; low < steps; low++) {
    const beam = responses[low].map((part, i) => (i % 2 ? -part : part));
    let outside = false;
    for (let high = low + 1; high < steps; high++) {
      const gain = transmitGain(beam, responses[high]) / positions.length ** 2;
      outside ||= gain < MAIN_LOBE_EDGE;
      // On a full circle the main lobe comes round again.
      if (!outside || gain < ALIKE || (high - low) * STEP_DEG > 270) continue;
      const cost = Math.abs(low + high - (steps - 1)) - gain;
      if (!best || cost < best.cost) best = { pair: [azimuthAt(low), azimuthAt(high)], cost };
    }
  }
  return best?.pair;
}

/** Whether the spacing makes angles ambiguous within `scanDeg`, or within ±60° without it. */
export function spacingFinding(array: ArraySettings): Finding | undefined {
  const used = elementsInUse(array.antennas, array.excludeAntennas);
  const [, top] = bandEdges(array.band);
  const pairAt = (frequencyHz: number): string | undefined => {
    const all = electricalPositions(geometryOf(array), frequencyHz);
    const positions = used.map((k) => all[k]);
    return lookalikes(positions, array.scanDeg ?? SECTOR_DEG)
      ?.map((azimuthDeg) => `${Number(azimuthDeg.toFixed(1))}°`)
      .join(' and ');
  };
  const uplink = pairAt(top.uplinkHz);
  const pair = uplink ?? pairAt(top.downlinkHz);
  if (!pair) return undefined;
  const message = uplink
    ? `the element spacing makes angles ambiguous within the sector: ${pair} look alike, ` +
      'so a mobile outside that range is reported at a wrong azimuth, and beams have grating lobes'
    : `the element spacing makes downlink angles ambiguous within the sector: ${pair} look ` +
      'alike, so a beam to one has a grating lobe at the other';
  const remedy = 'bring the elements closer, or narrow the scan (scan_deg)';
  return { code: 'ambiguous_spacing', message: `${message}; ${remedy}` };
}
