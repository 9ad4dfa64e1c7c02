/** The frequencies of a file's snapshots, from flags, labels or the file's own header. */
import { carrierOf, describeArfcns, FREQUENCY_RANGE_HZ, type SpanHz } from '../../../gsm/bands.js';
import type { CaptureOptions } from '../../capture.js';
import { NO_ARFCN } from '../../samples/burst-table.js';
import type { Block } from './blocks.js';

/** One for each record, or one for them all. NaN marks a record that is to be skipped. */
export interface Frequencies {
  readonly uplinkHz: readonly number[];
  readonly downlinkHz: readonly number[];
}

const [LOWEST_HZ, HIGHEST_HZ] = FREQUENCY_RANGE_HZ;

/** Undefined where nothing says. An ARFCN stands for its two frequencies. */
export function frequenciesOf(
  { labels, tunedHz = 0 }: Block,
  known: CaptureOptions,
): Frequencies | undefined {
  const { band = 'dcs1800' } = known;
  const one = (value?: number): number[] | undefined => (value === undefined ? undefined : [value]);
  const onLink = (link: keyof Frequencies, arfcns?: ArrayLike<number>): number[] | undefined => {
    if (!arfcns || arfcns[0] === NO_ARFCN) return undefined;
    return Array.from(arfcns, (arfcn) => {
      const carrier = carrierOf(band, arfcn);
      if (carrier || Number.isNaN(arfcn)) return carrier?.[link] ?? NaN;
      throw new Error(`arfcn: expected ${describeArfcns(band)} in ${band}, got ${arfcn}`);
    });
  };
  const labelled = (name: 'frequency_hz' | 'downlink_frequency_hz'): number[] | undefined =>
    labels[name] &&
    Array.from(labels[name], (hertz) => {
      if (!(hertz < LOWEST_HZ || hertz > HIGHEST_HZ)) return hertz;
      throw new Error(`${name}: expected the carrier in Hz, such as 2.44e9, got ${hertz}`);
    });
  const arfcns = one(known.arfcn) ?? (labels.frequency_hz ? undefined : labels.arfcn);
  const uplinkHz =
    one(known.frequencyHz) ??
    onLink('uplinkHz', arfcns) ??
    labelled('frequency_hz') ??
    (tunedHz >= LOWEST_HZ ? [tunedHz] : undefined);
  const downlinkHz =
    one(known.downlinkFrequencyHz) ??
    labelled('downlink_frequency_hz') ??
    onLink('downlinkHz', labels.downlink_arfcn) ??
    onLink('downlinkHz', known.frequencyHz ? undefined : arfcns);
  return uplinkHz && { uplinkHz, downlinkHz: downlinkHz ?? uplinkHz };
}

export type Spans = Record<keyof Frequencies, SpanHz>;

/** The lowest and highest frequency of each link, or undefined if there is none. */
export function spansOf(blocks: Iterable<Block>, known: CaptureOptions): Spans | undefined {
  const widened = ([lowest, highest]: SpanHz, values: readonly number[]): SpanHz => {
    const stated = values.filter(Number.isFinite);
    return [Math.min(lowest, ...stated), Math.max(highest, ...stated)];
  };
  const spans: Spans = { uplinkHz: [Infinity, 0], downlinkHz: [Infinity, 0] };
  for (const block of blocks) {
    const each = frequenciesOf(block, known);
    spans.uplinkHz = widened(spans.uplinkHz, each?.uplinkHz ?? []);
    spans.downlinkHz = widened(spans.downlinkHz, each?.downlinkHz ?? []);
  }
  return spans.uplinkHz[1] > 0 && spans.downlinkHz[1] > 0 ? spans : undefined;
}
