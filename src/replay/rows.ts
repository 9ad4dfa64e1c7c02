/** A line of JSON or CSV for each burst. Numbers are exact: they read back as the same float32. */
import { BeamState, stateName } from '../wire/batches.js';
import { csvLine } from '../text/csv-out.js';
import { valueAt } from '../wire/burst-samples.js';
import type { Reception } from '../modem/native.js';
import type { Replayed } from './run.js';

type Row = Record<string, string | number | boolean | null>;

function rowOf({ bursts, weights }: Replayed, seconds: Float64Array, row: number): Row {
  const steered = weights.state[row] !== BeamState.sector;
  const truth = valueAt(bursts.trueAzimuthDeg, row) ?? NaN;
  return {
    sector: bursts.sector,
    time_s: Math.round(1e6 * seconds[row]) / 1e6,
    channel: weights.channel[row],
    frame_number: weights.frameNumber[row],
    timeslot: weights.timeslot[row],
    state: stateName(weights.state[row]),
    detected: weights.detected[row] === 1,
    azimuth_deg: steered ? weights.azimuthDeg[row] : null,
    true_azimuth_deg: Number.isFinite(truth) ? truth : null,
    power_db: weights.powerDb[row],
    confidence_db: weights.confidenceDb[row],
    level_db: steered ? weights.levelDb[row] : null,
    spread_deg: weights.spreadDeg[row],
    gain_db: steered ? weights.gainDb[row] : null,
    doubtful: weights.doubtful[row] === 1,
  };
}

function pairsAt({ weights: { weights, antennas } }: Replayed, row: number): number[][] {
  const pairs: number[][] = [];
  for (let i = 2 * antennas * row; pairs.length < antennas; i += 2) {
    pairs.push([weights[i], weights[i + 1]]);
  }
  return pairs;
}

/** What demodulation adds to a row, besides the bits. A burst that is not whole has no reception. */
const receptionCells = (reception?: Reception): Row => ({
  received: reception?.detected ?? null,
  ci_db: reception?.ciDb ?? null,
  toa_symbols: reception?.toaSymbols ?? null,
  offset_hz: reception?.offsetHz ?? null,
});

export type RowFormatter = (
  step: Replayed,
  seconds: Float64Array,
  receptions?: readonly Reception[],
) => string;

export const jsonLines: RowFormatter = (step, seconds, receptions) => {
  let text = '';
  for (let row = 0; row < seconds.length; row++) {
    const reception = receptions?.at(row);
    const demodulated = receptions && {
      ...receptionCells(reception),
      soft_bits: reception ? [...reception.softBits] : null,
    };
    const cells = { ...rowOf(step, seconds, row), weights: pairsAt(step, row), ...demodulated };
    text += `${JSON.stringify(cells)}\n`;
  }
  return text;
};

/** The header comes with the first rows, whose array sets the number of columns. */
export function csvRows(): RowFormatter {
  let antennas: number | undefined;
  return (step, seconds, receptions) => {
    let text = '';
    for (let row = 0; row < seconds.length; row++) {
      const [cells, pairs] = [rowOf(step, seconds, row), pairsAt(step, row)];
      const reception = receptions?.at(row);
      const demodulated: Row = receptions
        ? { ...receptionCells(reception), soft_bits: reception?.softBits.join(' ') ?? null }
        : {};
      if (antennas === undefined) {
        text = csvLine([
          ...Object.keys(cells),
          ...pairs.flatMap((_, k) => [`w${k}_re`, `w${k}_im`]),
          ...Object.keys(demodulated),
        ]);
      }
      if (pairs.length !== (antennas ??= pairs.length)) {
        throw new Error('CSV holds arrays of one size; choose a --sector, or use --format jsonl');
      }
      text += csvLine([...Object.values(cells), ...pairs.flat(), ...Object.values(demodulated)]);
    }
    return text;
  };
}
