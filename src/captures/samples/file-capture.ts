/** A file of samples as a capture: whether it is bursts or a stream, and what is known of it. */
import { MAX_ANTENNAS } from '../../array/geometry.js';
import { type Finding, FindingError, findingOf } from '../../findings/finding.js';
import { swapIq, SWAPPED_BY_FLAG } from '../../findings/iq-swap.js';
import { SYMBOL_RATE_HZ } from '../../gsm/frames.js';
import { nearestBand, uplinkArfcn } from '../../gsm/tuning.js';
import { offsetProblem } from '../../radio/carrier-offset.js';
import { fixed } from '../../text/table.js';
import { valueAt } from '../../wire/burst-samples.js';
import { burstShapeOf } from './burst-shape.js';
import { NO_ARFCN } from './burst-table.js';
import type { Capture, CapturedBursts, CaptureKind, CaptureOptions, Fact } from '../capture.js';
import {
  checkBursts,
  checkStream,
  noGsmInBursts,
  noGsmInStream,
  surveyBursts,
} from '../advice/claims.js';
import { type SampleFile, storedBlocksOf } from './sample-file.js';
import { type SampleSource, toFloats } from './sample-source.js';
import { fileBlocks } from '../formats/snapshots/blocks.js';
import { asSnapshots } from '../formats/snapshots/capture.js';
import { isSounding, soundingBursts } from '../formats/soundings/sounding-bursts.js';
import { countBursts, storedBursts, storedBurstShape } from './stored-bursts.js';
import { streamBursts } from './stream-bursts.js';

export function withoutUndefined<T extends object>(values: T): T {
  return Object.fromEntries(Object.entries(values).filter(([, v]) => v !== undefined)) as T;
}

function refusalOf({ refusal, source: { antennas, length } }: SampleFile): string | undefined {
  if (antennas > MAX_ANTENNAS) return `expected at most ${MAX_ANTENNAS} antennas, got ${antennas}`;
  return refusal ?? (length === 0 ? 'it holds no samples' : undefined);
}

/** A series at a whole number of samples a symbol may be either. Its samples tell. */
function kindOf(file: SampleFile, known: CaptureOptions, given: CaptureOptions): CaptureKind {
  if (known.kind) return known.kind;
  if (known.samplesPerBurst) return 'bursts';
  if (given.sampleRateHz) return 'stream';
  if (file.table && file.table.rows < Infinity) return 'bursts';
  if (!known.sampleRateHz && !known.samplesPerSymbol) return 'bursts';
  const rate = known.samplesPerSymbol ?? Number((known.sampleRateHz! / SYMBOL_RATE_HZ).toFixed(3));
  const shape = [1, 2, 4].includes(rate) ? burstShapeOf(36 * rate, rate) : undefined;
  const fits = shape && !refusalOf(file) ? surveyBursts(file, shape) : [];
  return fits.reduce((sum, fit) => sum + fit.share, 0) >= 0.5 ? 'bursts' : 'stream';
}

/** The options given, over those that the file states, over what follows from both. */
function knowledgeOf(file: SampleFile, given: CaptureOptions): CaptureOptions {
  // Samples a symbol are another way to give the rate.
  const stated = { ...file.stated, ...(given.samplesPerSymbol && { sampleRateHz: undefined }) };
  const known = { ...withoutUndefined(stated), ...withoutUndefined(given) };
  const kind = kindOf(file, known, given);
  const frequencyHz = file.segments?.[0].frequencyHz;
  const symbols = known.sampleRateHz && Number((known.sampleRateHz / SYMBOL_RATE_HZ).toFixed(3));
  const implied: CaptureOptions = {
    band: frequencyHz ? nearestBand(frequencyHz) : undefined,
    sampleRateHz: known.samplesPerSymbol && known.samplesPerSymbol * SYMBOL_RATE_HZ,
    samplesPerSymbol: !known.samplesPerBurst && Number.isInteger(symbols) ? symbols : undefined,
  };
  return { ...implied, ...known, kind };
}

function checkOffset({ kind, offsetHz, sampleRateHz = Infinity }: CaptureOptions): void {
  if (!offsetHz) return;
  const problem =
    kind === 'stream'
      ? offsetProblem(offsetHz, sampleRateHz)
      : 'it is for a stream, which needs --sample-rate';
  if (problem) throw new Error(`--offset-hz: ${problem}`);
}

function prepared(file: SampleFile, known: CaptureOptions): SampleFile {
  const { source, layouts } = file;
  const swapped = (plain: SampleSource): SampleSource =>
    known.swapIq ? { ...plain, read: (start, count) => swapIq(plain.read(start, count)) } : plain;
  return {
    ...file,
    source: swapped(source),
    layouts: layouts && { ...layouts, sourceOf: (layout) => swapped(layouts.sourceOf(layout)) },
    segments: file.segments?.map((segment) => ({
      ...segment,
      arfcn:
        known.band && uplinkArfcn(known.band, (segment.frequencyHz ?? NaN) + (known.offsetHz ?? 0)),
    })),
  };
}

function isOffCarrier({ segments, table }: SampleFile, known: CaptureOptions): boolean {
  const listed = table?.rows ? valueAt(table.read(0, 1).arfcn, 0) : undefined;
  const arfcn = known.arfcn ?? segments?.[0].arfcn ?? listed ?? NO_ARFCN;
  return Boolean(segments?.[0].frequencyHz) && arfcn === NO_ARFCN;
}

/** Samples that are mirrored after `--swap-iq` were right without it. */
function* blamingTheSwap(bursts: Generator<CapturedBursts>): Generator<CapturedBursts> {
  try {
    yield* bursts;
  } catch (cause) {
    throw findingOf(cause).code === 'iq_swapped' ? new FindingError(SWAPPED_BY_FLAG) : cause;
  }
}

/** What the file says of itself holds for all its bursts. */
function* raising(
  findings: readonly Finding[],
  all: Generator<CapturedBursts>,
): Generator<CapturedBursts> {
  const stated = Object.fromEntries(findings.map((each) => [`stated ${each.code}`, each]));
  for (const bursts of all) yield { ...bursts, raised: { ...bursts.raised, ...stated } };
}

export function fileCapture(opened: SampleFile, given: CaptureOptions): Omit<Capture, 'close'> {
  const known = knowledgeOf(opened, given);
  const file = prepared(opened, known);
  const { antennas, length } = file.source;
  if (antennas !== (given.antennas ?? antennas)) {
    throw new Error(`--antennas: it holds ${antennas} antennas, not ${given.antennas}`);
  }
  const refusal = refusalOf(file);
  const isStream = known.kind === 'stream';
  checkOffset(known);
  const measured: { tsc?: number; facts: Fact[] } = { facts: [] };
  let progress = 0;
  const onProgress = (share: number): void => void (progress = share);

  function* framed(): Generator<CapturedBursts> {
    const tsc = checkStream(file, known);
    if (known.tsc === undefined) measured.tsc = tsc;
    const claim = { ...known, tsc, sampleRateHz: known.sampleRateHz! };
    const status = yield* streamBursts(file, claim, onProgress);
    if (status.bursts === 0) throw new FindingError(noGsmInStream(file, known));
    measured.facts = [
      [
        'carrier offset',
        `${fixed(((known.offsetHz ?? 0) + status.carrierOffsetHz) / 1000, 1)} kHz`,
      ],
      ['slot grid', `${status.locks} lock(s), clock drift ${fixed(status.clockDriftPpm, 0)} ppm`],
    ];
  }

  function* stored(): Generator<CapturedBursts> {
    const shape = storedBurstShape(file, known);
    if (countBursts(file, shape, {}) === 0) throw new Error('it holds no whole burst');
    // A table's own sequences are trusted: it may hold many, and a wrong one detects nothing.
    const listed = given.tsc === undefined && file.table?.read(0, 1).tsc !== undefined;
    const trusted = listed && file.table?.rows !== Infinity;
    const tsc = trusted ? undefined : checkBursts(file, shape, known);
    if (known.tsc === undefined) measured.tsc = tsc;
    // What is left over is worth a warning only now that the file is known to be bursts.
    countBursts(file, shape, known);
    yield* storedBursts(file, shape, { ...known, tsc }, onProgress);
  }

  function bursts(): Generator<CapturedBursts> {
    if (refusal) throw new Error(refusal);
    [measured.tsc, measured.facts] = [undefined, []];
    const read = isStream ? framed : stored;
    const cut = isSounding(known) ? soundingBursts(file, known, onProgress) : read();
    const all = file.findings ? raising(file.findings, cut) : cut;
    return known.swapIq ? blamingTheSwap(all) : all;
  }

  const capture: Omit<Capture, 'close'> = {
    info: {
      format: file.format,
      paths: file.paths,
      description: file.description,
      kind: known.kind!,
      unmarked: isStream || (file.raw && !file.table),
      antennas,
      samples: length,
      sampleRateHz: isStream ? known.sampleRateHz : undefined,
      frequencyHz: file.segments?.[0].frequencyHz,
      offCarrier: isOffCarrier(file, known),
      tsc: known.tsc,
      refusal,
      beamformer: withoutUndefined({
        ...file.beamformer,
        antennas,
        band: known.band,
        // Neither a framed burst nor a response holds DC, so a calibration must not take any out.
        ...((isStream || isSounding(known)) && { subtractDc: false }),
      }),
      findings: file.findings,
      facts: file.facts,
    },
    bursts,
    *samples() {
      if (refusal) throw new Error(refusal);
      for (const block of storedBlocksOf(file)) {
        onProgress(block.start / length);
        yield { ...block, samples: toFloats(block.samples) };
      }
    },
    measured: () => measured,
    explain() {
      if (isSounding(known)) {
        return { code: 'damaged_samples', message: 'its records are empty or damaged' };
      }
      if (isStream) return noGsmInStream(file, known);
      return noGsmInBursts(file, storedBurstShape(file, known), { tsc: measured.tsc, ...known });
    },
    progress: () => progress,
  };
  if (known.kind !== 'snapshots' || refusal) return capture;
  return asSnapshots(capture, () => fileBlocks(file), known);
}
