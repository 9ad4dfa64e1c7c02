/** Weights are divided by the transmit gains, so a chain that reads far too low takes all the power. */
import type { Complex } from '../array/calibration.js';
import { gainDbOf, phaseDegOf, powerOf } from '../array/complex.js';
import { elementsInUse } from '../array/response.js';
import { describeElements } from '../findings/finding.js';
import { fixed, formatTable } from '../text/table.js';

/** One chain of eight that is this far down takes 69% of the power. */
export const DEFAULT_TRANSMIT_RANGE_DB = 12;
/** More than a file's gains can span. */
export const ANY_TRANSMIT_RANGE_DB = 250;

/** With each element's share of a plain beam's power. */
export function formatTransmitGains(
  gains: readonly Complex[],
  excluded: readonly number[],
): string {
  const used = elementsInUse(gains.length, excluded);
  const total = used.reduce((sum, k) => sum + 1 / powerOf(gains[k]), 0);
  const rows = used.map((k) => [
    k,
    fixed(gainDbOf(gains[k]), 2),
    fixed(phaseDegOf(gains[k]), 1),
    fixed(100 / powerOf(gains[k]) / total, 1),
  ]);
  return formatTable(['element', 'gain_db', 'phase_deg', 'power_percent'], rows);
}

/** The cause, the remedies and the table, if a gain is over `rangeDb` from the median. */
export function transmitGainProblem(
  gains: readonly Complex[] = [],
  excluded: readonly number[] = [],
  rangeDb = DEFAULT_TRANSMIT_RANGE_DB,
): string | undefined {
  const used = elementsInUse(gains.length, excluded);
  const medianDb = used.map((k) => gainDbOf(gains[k])).sort((a, b) => a - b)[used.length >> 1];
  const offDb = (k: number): number => Math.abs(gainDbOf(gains[k]) - medianDb);
  const odd = used.filter((k) => offDb(k) > rangeDb);
  if (odd.length === 0) return undefined;
  const worstDb = Math.max(...odd.map(offDb));
  const without = [...new Set([...excluded, ...odd])].sort((a, b) => a - b);
  return (
    `expected transmit gains within ${rangeDb} dB of their median, got ${describeElements(odd)} ` +
    `${worstDb.toFixed(1)} dB from it. Correct a typo, or mend the amplifier and measure again. ` +
    `Until then, add --exclude-antennas ${without.join()} (exclude_antennas). If the gains are ` +
    `right, add --transmit-range-db ${Math.ceil(worstDb + 0.05)} (transmit_range_db).\n` +
    formatTransmitGains(gains, excluded).trimEnd()
  );
}
