/** Finds all the flags with which a misread file reads right, and tries them before it says so. */
import { surveyWindows } from '../../findings/burst-survey.js';
import type { Finding } from '../../findings/finding.js';
import { swappedInFile } from '../../findings/iq-swap.js';
import {
  describeFit,
  flagsOfFit,
  isFramable,
  type StreamFit,
} from '../../findings/stream-probe.js';
import { WINDOW_SYMBOLS } from '../../gsm/bursts.js';
import type { CaptureOptions } from '../capture.js';
import { datatypeName } from '../formats/arrays/number-types.js';
import { type BurstShape, burstShapeOf } from '../samples/burst-shape.js';
import type { SampleFile } from '../samples/sample-file.js';
import { arrayFitOf, believedFits, coherenceOf, joinWindows, type Windows } from './array-trial.js';
import {
  type Candidate,
  candidatesOf,
  headerCandidates,
  uncountedCandidates,
} from './other-layouts.js';
import { explained, framing, isMobile, probe, probePieces, someWindows } from './probing.js';

const BURST_LENGTHS = [36, 72, 144, 148, 156, 157, 296, 312, 592, 624, 625];
/** A misread file's training bits can explain a sixth of its power by chance. */
export const LEAST_LAYOUT_FIT = 0.25;
/** Below this, two antennas may be two stretches of one. */
const LEAST_COHERENCE = 0.4;
/** Readings whose training sequences fit within this of the best are as good. */
const QUALITY_MARGIN = 0.05;
/** What a less likely reading must add to the array's fit, beside halving what that lacks. */
const LEAST_FIT_GAIN = 0.03;

/** A candidate in which GSM was found. */
interface Trial extends Candidate {
  readonly quality: number;
  readonly windows: Windows;
  /** Of a stream. */
  readonly sampleRateHz?: number;
  /** Of bursts. */
  readonly samplesPerBurst?: number;
}

type Judged = Trial & { readonly misfit: boolean; readonly fit: number };

/** One antenna fits any direction, which proves nothing. */
const fitsClearlyBetter = ({ source, fit }: Judged, other: Judged): boolean =>
  source.antennas > 1 && fit - other.fit > Math.max(LEAST_FIT_GAIN, 1 - fit);

/**
 * The first in which both the sequence and the array fit about as well as in any. A header, for
 * one, only turns the antennas' order round, which the array shows and the sequence does not.
 */
function bestOf(
  trials: readonly Trial[],
  file: SampleFile,
  known: CaptureOptions,
): Judged | undefined {
  const within = <T extends Trial>(margin: number, some: readonly T[]): T[] =>
    some.filter(({ quality }) => some.every((other) => quality >= other.quality - margin));
  const judged = within(3 * QUALITY_MARGIN, trials).map((trial): Judged => ({
    ...trial,
    ...arrayFitOf(trial.windows, file, known),
  }));
  const fitting = judged.filter(({ misfit }) => !misfit);
  const good = within(QUALITY_MARGIN, fitting.length > 0 ? fitting : judged);
  return good.find((trial) => !good.some((other) => fitsClearlyBetter(other, trial)));
}

/** `found` says what fits. Flags that would only lead to a wrong azimuth are not given. */
function adviceOn(
  { flags: ofLayout, layout, source, misfit }: Judged,
  found: string,
  flags: readonly string[],
  iqSwapped = false,
): Finding {
  if (misfit && layout && ofLayout.length > 0) {
    const message =
      `read as ${source.antennas} antennas of ${datatypeName(layout.datatype)}, ${found}, but the ` +
      'array then fits no direction. That is the layout only if the array is uncalibrated or ' +
      'not as it was described';
    return { code: 'wrong_layout', message };
  }
  const all = [...ofLayout, ...flags];
  const lead = ofLayout.length > 0 ? 'in another layout ' : '';
  if (iqSwapped) return swappedInFile(lead + found, all);
  return { code: 'wrong_layout', message: `${lead}${found}; try ${all.join(' ')}` };
}

function streamTrial(candidate: Candidate, claim: Partial<StreamFit>): Trial[] {
  const { source } = candidate;
  const { sampleRateHz, tsc, iqSwapped, offsetHz } = claim;
  if (!isFramable(sampleRateHz)) return [];
  const [read] = probePieces(source, sampleRateHz);
  const found = framing(read(), {
    antennas: source.antennas,
    sampleRateHz,
    tsc,
    iqSwapped,
    offsetHz,
  });
  if (!found || (candidate.layout?.antennaFirst && coherenceOf(found.batch) < LEAST_COHERENCE))
    return [];
  return [{ ...candidate, sampleRateHz, quality: found.quality, windows: found.batch }];
}

/** Where `fit` was found with this many antennas, the bytes a second are known, and so each rate. */
function atRateOf(fit: StreamFit, antennas: number, candidates: readonly Candidate[]): Trial[] {
  return candidates.flatMap((each) =>
    streamTrial(each, {
      ...fit,
      sampleRateHz: (fit.sampleRateHz * antennas) / each.source.antennas,
    }),
  );
}

/**
 * The flags with which the file is a stream of GSM, if there are any. The stated rate is believed
 * before the layout is. `asRead` is what fits the file as it was read, at whatever rate.
 */
export function asStream(
  file: SampleFile,
  known: CaptureOptions,
  asRead: () => StreamFit | undefined,
): Finding | undefined {
  const candidates = candidatesOf(file, 1);
  const { sampleRateHz, offsetHz } = known;
  const isAsTyped = ({ layout }: Candidate): boolean =>
    layout?.datatype === candidates[0].layout?.datatype;
  const atOtherRate = (): Trial[] => {
    const alike = candidates.filter(isAsTyped);
    const [likeliest] = alike;
    // A search of all rates takes seconds. A single antenna at the stated rate was tried already.
    const single = alike.find(({ source }) => source.antennas === 1 && !sampleRateHz);
    for (const { source, flags } of new Set([likeliest, single ?? likeliest])) {
      const fit = flags.length === 0 ? asRead() : probe(source, known).fit;
      if (fit) return atRateOf(fit, source.antennas, alike);
    }
    return [];
  };
  // Bytes read as another type can hold the mirror image, which must not win for lack of a rival.
  const atStatedRate = (some: readonly Candidate[]): Trial[] => {
    const plain = some.flatMap((each) => streamTrial(each, { sampleRateHz, offsetHz }));
    if (plain.every(isAsTyped)) return plain;
    const swapped = { sampleRateHz, offsetHz, iqSwapped: true };
    return [...plain, ...some.filter(isAsTyped).flatMap((each) => streamTrial(each, swapped))];
  };
  const best =
    bestOf(atStatedRate(candidates), file, known) ??
    bestOf(atOtherRate(), file, known) ??
    bestOf(atStatedRate(uncountedCandidates(file)), file, known);
  // The file as it was read, and as a stream, is for the caller to speak of.
  if (!best || (best.flags.length === 0 && known.kind === 'stream')) return undefined;
  // Only the whole probe tells a sequence from another's mirror image.
  const { fit } = probe(best.source, { ...known, sampleRateHz: best.sampleRateHz });
  if (!fit || fit.sampleRateHz !== best.sampleRateHz) return undefined;
  const flags = flagsOfFit(fit, {
    antennas: best.source.antennas,
    sampleRateHz: sampleRateHz ?? NaN,
    tsc: known.tsc ?? NaN,
    offsetHz,
  });
  if (known.kind !== 'stream') flags.unshift('--kind stream');
  return adviceOn(best, `it is a stream, in which ${describeFit(fit)}`, flags, fit.iqSwapped);
}

function burstsTrial(candidate: Candidate, shape: BurstShape, known: CaptureOptions): Trial[] {
  const { antennas } = candidate.source;
  const windows = someWindows(candidate.source, shape);
  const seen = surveyWindows(windows, antennas, known.tsc).filter(isMobile);
  const samples = joinWindows(windows);
  const fits = believedFits(seen, { samples, antennas });
  const quality = explained(fits);
  if (quality <= LEAST_LAYOUT_FIT) return [];
  const all = { antennas, samples, channel: new Uint32Array(windows.length), tsc: [fits[0].tsc!] };
  return [{ ...candidate, quality, samplesPerBurst: shape.samplesPerBurst, windows: all }];
}

/** The flags with which it is bursts that fit better than `least`, if there are any. */
export function asBursts(file: SampleFile, known: CaptureOptions, least = 0): Finding | undefined {
  if (file.stated.samplesPerBurst && !file.layouts) return undefined;
  const assumed = known.samplesPerBurst ?? WINDOW_SYMBOLS * (known.samplesPerSymbol ?? 1);
  const [shape, ...others] = [...new Set([assumed, ...BURST_LENGTHS])].flatMap(
    (length) => burstShapeOf(length) ?? [],
  );
  const candidates = candidatesOf(file, shape.samplesPerBurst);
  // Every length of every layout would take too long.
  const trials = [
    ...candidates.flatMap((each) => burstsTrial(each, shape, known)),
    ...others.flatMap((other) => burstsTrial(candidates[0], other, known)),
  ];
  const best = bestOf(
    trials.filter(({ quality }) => quality > least),
    file,
    known,
  );
  if (!best) return undefined;
  const length = best.samplesPerBurst!;
  const tsc = best.windows.tsc![0];
  const flags = [
    ...(known.kind === 'stream' ? ['--kind bursts'] : []),
    ...(length === assumed ? [] : [`--samples-per-burst ${length}`]),
    ...(tsc === known.tsc ? [] : [`--tsc ${tsc}`]),
  ];
  if (flags.length + best.flags.length === 0) return undefined;
  return adviceOn(best, `it is bursts of ${length} samples that fit TSC ${tsc}`, flags);
}

/** For a file in which GSM fits as it was read: the header that it has nonetheless, if any. */
export function afterHeader(
  file: SampleFile,
  known: CaptureOptions,
  form: StreamFit | BurstShape,
): Finding | undefined {
  const isStream = 'sampleRateHz' in form;
  const candidates = headerCandidates(file, isStream ? 1 : form.samplesPerBurst);
  if (candidates.length === 1) return undefined;
  const trials = candidates.flatMap((each) =>
    isStream ? streamTrial(each, form) : burstsTrial(each, form, known),
  );
  const best = bestOf(trials, file, known);
  if (!best || best.flags.length === 0 || best.misfit) return undefined;
  const message =
    'its size hints at a header, and the array fits a direction only after that (a skip of 0 ' +
    `overrules this); try ${best.flags.join(' ')}`;
  return { code: 'wrong_layout', message };
}
