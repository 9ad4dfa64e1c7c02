/** A capture as snapshots, [record][antenna], of any signal. Each record becomes one burst. */
import { carrierNumberIn, freeBand } from '../../../gsm/bands.js';
import { TRAINING_SEQUENCES } from '../../../gsm/bursts.js';
import { wrapFrame } from '../../../gsm/frames.js';
import { counted } from '../../../text/words.js';
import { valueAt } from '../../../wire/burst-samples.js';
import { DEFAULT_SECTOR } from '../../../wire/envelope.js';
import type { Capture, CapturedBursts, CaptureOptions, Fact } from '../../capture.js';
import { type Block, CALIBRATION } from './blocks.js';
import { type Frequencies, frequenciesOf, type Spans, spansOf } from './carriers.js';
import { windowsOf } from './windows.js';

/** Records have no time, so a channel is kept for as long as the beamformer can. */
const EXPIRY_FRAMES = 1_000_000;

/** The rows of [record][antenna][I, Q] that hold numbers only. */
function finiteRows(records: Float32Array, width: number): number[] {
  const rows: number[] = [];
  for (let at = 0; at < records.length; at += width) {
    let sum = 0;
    for (let i = at; i < at + width; i++) sum += records[i];
    if (Number.isFinite(sum)) rows.push(at / width);
  }
  return rows;
}

/** Moves these rows to the front, and returns them. */
function onlyRows(records: Float32Array, width: number, rows: readonly number[]): Float32Array {
  rows.forEach((row, to) => {
    if (row !== to) records.copyWithin(to * width, row * width, (row + 1) * width);
  });
  return records.subarray(0, rows.length * width);
}

function burstsOf(
  { labels, frequencies, start }: Block & { frequencies?: Frequencies; start: number },
  records: Float32Array,
  rows: readonly number[],
  spans?: Spans,
): Omit<CapturedBursts, 'sector'> {
  const take = (column: ArrayLike<number> = [0]): number[] =>
    rows.map((row) => valueAt(column, row)!);
  const carriers = (link: keyof Spans): number[] | undefined =>
    spans && frequencies && take(frequencies[link]).map((hz) => carrierNumberIn(spans[link], hz));
  const channel = take(labels.channel ?? labels.timeslot);
  // `ssfr` takes two channels in one slot for partners only if their sequences differ.
  const tsc = channel.map((number) => (number >>> 0) % TRAINING_SEQUENCES.length);
  const truth = take(labels.true_azimuth_deg ?? [NaN]);
  return {
    batch: {
      antennas: records.length / rows.length / 2,
      sampleFormat: 'cf32',
      fromTaps: true,
      channel,
      frameNumber: labels.frame_number
        ? take(labels.frame_number).map(wrapFrame)
        : rows.map((row) => wrapFrame(start + row)),
      timeslot: take(labels.timeslot),
      tsc,
      arfcn: carriers('uplinkHz'),
      downlinkArfcn: carriers('downlinkHz'),
      samples: windowsOf(records, tsc),
    },
    trueAzimuthDeg: truth.some(Number.isFinite) ? truth : undefined,
  };
}

/** `plain` is the capture as it would be read otherwise, and `blocks` walks its samples. */
export function asSnapshots(
  plain: Omit<Capture, 'close'>,
  blocks: () => Iterable<Block>,
  options: CaptureOptions,
): Omit<Capture, 'close'> {
  const { info } = plain;
  const width = 2 * info.antennas;
  const known = { ...options, band: options.band ?? info.beamformer.band };
  const spans = spansOf(blocks(), known);
  let progress = 0;
  let facts: Fact[] = [];

  function* bursts(): Generator<CapturedBursts> {
    let [length, skipped, injected] = [0, 0, 0];
    for (const block of blocks()) {
      const { labels, sector = known.sector ?? DEFAULT_SECTOR } = block;
      const [records, frequencies] = [block.read(), frequenciesOf(block, known)];
      const needed = [
        labels.channel,
        labels.frame_number,
        frequencies?.uplinkHz,
        frequencies?.downlinkHz,
      ];
      const whole = finiteRows(records, width).filter(
        (row) => !needed.some((column) => Number.isNaN(valueAt(column, row))),
      );
      const rows = whole.filter((row) => valueAt(labels.kind, row) !== CALIBRATION);
      const labelled = { ...block, frequencies, start: length };
      length += records.length / width;
      skipped += records.length / width - whole.length;
      injected += whole.length - rows.length;
      progress = block.progress;
      if (rows.length === 0) continue;
      yield { sector, ...burstsOf(labelled, onlyRows(records, width, rows), rows, spans) };
    }
    if (skipped === length) throw new Error(`each of its ${counted(length, 'record')} holds NaN`);
    if (skipped > 0) known.warn?.(`skipped ${skipped} of ${length} records, which hold NaN`);
    const reasons = [
      skipped > 0 && `${counted(skipped, 'record')} with NaN`,
      injected > 0 && `${counted(injected, 'record')} of a calibration signal`,
    ].filter(Boolean);
    facts = reasons.length > 0 ? [['skipped', reasons.join(', ')]] : [];
  }

  const band = spans && freeBand(spans.uplinkHz, spans.downlinkHz);
  return {
    info: {
      ...info,
      kind: 'snapshots',
      unmarked: true,
      frequencyHz: undefined,
      facts: [...info.facts, ['frequency', band ?? 'not stated']],
      offCarrier: false,
      beamformer: {
        ...info.beamformer,
        ...(band && { band }),
        refine: true,
        subtractDc: false,
        expiryFrames: EXPIRY_FRAMES,
      },
    },
    bursts,
    async *samples() {
      for await (const block of plain.samples()) {
        progress = plain.progress();
        const samples = block.samples.slice();
        yield { ...block, samples: onlyRows(samples, width, finiteRows(samples, width)) };
      }
    },
    measured: () => ({ facts }),
    explain: () => ({
      code: 'damaged_samples',
      message: 'its records are zero, or of a size outside 1e-11 to 1e11',
    }),
    progress: () => progress,
  };
}
