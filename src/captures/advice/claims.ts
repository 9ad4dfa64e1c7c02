/** Checks what was claimed of a file against its samples, and says what would fit instead. */
import { energyOf } from '../../array/training-taps.js';
import { type Finding, FindingError } from '../../findings/finding.js';
import { swappedInFile } from '../../findings/iq-swap.js';
import {
  describeFit,
  isFramable,
  noGsm,
  PROBE_SECONDS,
  type StreamProbe,
} from '../../findings/stream-probe.js';
import { WINDOW_SYMBOLS } from '../../gsm/bursts.js';
import { type BurstShape, burstShapeOf, RESPONSE_LENGTHS } from '../samples/burst-shape.js';
import type { CaptureOptions } from '../capture.js';
import type { SampleFile } from '../samples/sample-file.js';
import {
  CLEAR_FIT,
  findingOfFits,
  surveyWindows,
  type TrainingFit,
} from '../../findings/burst-survey.js';
import type { SampleSource } from '../samples/sample-source.js';

import { candidatesOf } from './other-layouts.js';
import {
  explained,
  framing,
  isMobile,
  probe,
  PROBE_PLACES,
  probePieces,
  someWindows,
} from './probing.js';

const LONGER_BURSTS = [72, 144, 148, 156, 157, 296, 312, 592, 624, 625];
/** Unrelated windows have about 0.2. */
const LEAST_COHERENCE = 0.4;
/** A misread file's training bits can explain a sixth of its power by chance. */
const LEAST_LAYOUT_FIT = 0.25;
/** Below this, the file may be a stream that was cut blindly. */
const LEAST_BURSTS_FIT = 0.15;

/** Surveys bursts from places all over the file. */
export function surveyBursts(
  source: SampleSource,
  shape: BurstShape,
  claimedTsc?: number,
): TrainingFit[] {
  return surveyWindows(someWindows(source, shape), source.antennas, claimedTsc);
}

interface Layout {
  readonly flags: string;
  readonly quality: number;
}

/** Of those that fit about as well as the best, the first. */
function adviceOn(layouts: readonly Layout[], margin: number): Finding | undefined {
  const best = Math.max(...layouts.map(({ quality }) => quality));
  const chosen = layouts.find(({ quality }) => quality >= best - margin);
  if (!chosen) return undefined;
  return {
    code: 'wrong_layout',
    message: `no GSM fits as it was read, but it does with ${chosen.flags}`,
  };
}

function otherReadingsOf(file: SampleFile, unit = 1): { flags: string; source: SampleSource }[] {
  return candidatesOf(file, unit)
    .filter(({ flags }) => flags.length > 0)
    .map(({ flags, source }) => ({ flags: flags.join(' '), source }));
}

/** Whether the first two antennas hear the same, which two stretches of one antenna do not. */
function isOneArray(windows: Float32Array, antennas: number): boolean {
  const size = 2 * antennas * WINDOW_SYMBOLS;
  let shared = 0;
  for (let first = 0; antennas > 1 && first < windows.length; first += size) {
    let [re, im] = [0, 0];
    for (let i = first; i < first + size; i += 2 * antennas) {
      re += windows[i] * windows[i + 2] + windows[i + 1] * windows[i + 3];
      im += windows[i] * windows[i + 3] - windows[i + 1] * windows[i + 2];
    }
    shared += Math.hypot(re, im);
  }
  return antennas === 1 || shared > (LEAST_COHERENCE * energyOf(windows)) / antennas;
}

/** The flags with which a file that does not state its layout is a stream of GSM, if any. */
function asOtherStream(file: SampleFile, { sampleRateHz }: CaptureOptions): Finding | undefined {
  if (!isFramable(sampleRateHz)) return undefined;
  const layouts = otherReadingsOf(file).flatMap(({ flags, source }) => {
    const [read] = probePieces(source, sampleRateHz);
    const fit = framing(read(), { antennas: source.antennas, sampleRateHz });
    if (!fit || !isOneArray(fit.batch.samples, source.antennas)) return [];
    return [{ flags: `${flags} --tsc ${fit.tsc}`, quality: fit.quality }];
  });
  return adviceOn(layouts, 0.03);
}

/** The flags with which it is bursts that fit better than `least`, if there are any. */
function asOtherBursts(file: SampleFile, known: CaptureOptions, least = 0): Finding | undefined {
  if (file.stated.samplesPerBurst) return undefined;
  const { source } = file;
  // Any one thing may be wrong, but trying every pair would take too long.
  const readings = [
    { flags: '', source, length: WINDOW_SYMBOLS },
    ...otherReadingsOf(file, WINDOW_SYMBOLS).map((reading) => ({
      ...reading,
      length: WINDOW_SYMBOLS,
    })),
    ...LONGER_BURSTS.map((length) => ({ flags: `--samples-per-burst ${length}`, source, length })),
  ];
  const layouts = readings.flatMap(({ flags, source, length }) => {
    const fits = surveyBursts(source, burstShapeOf(length)!, known.tsc).filter(isMobile);
    const quality = explained(fits);
    if (quality <= Math.max(least, LEAST_LAYOUT_FIT)) return [];
    const all = [known.kind === 'stream' && '--kind bursts', flags, `--tsc ${fits[0].tsc}`];
    return [{ flags: all.filter(Boolean).join(' '), quality }];
  });
  return adviceOn(layouts, 0.05);
}

/** Where no sequence fits the file as bursts: the stream that it is, if it is one. */
function asStream(file: SampleFile, known: CaptureOptions): Finding | undefined {
  if (file.stated.samplesPerBurst) return undefined;
  const single = otherReadingsOf(file).filter(({ source }) => source.antennas === 1);
  for (const { flags, source } of [{ flags: '', source: file.source }, ...single.slice(0, 1)]) {
    const { fit } = probe(source, { tsc: known.tsc });
    if (!fit) continue;
    const rate = Number(fit.sampleRateHz.toFixed(2));
    const all = [flags, `--sample-rate ${rate} --tsc ${fit.tsc}`].filter(Boolean);
    const found = `it is a stream, in which ${describeFit(fit)}`;
    if (fit.iqSwapped) return swappedInFile(found, all);
    return { code: 'wrong_layout', message: `${found}; try ${all.join(' ')}` };
  }
  return undefined;
}

export function noGsmInBursts(
  file: SampleFile,
  shape: BurstShape,
  fits: readonly TrainingFit[] = surveyBursts(file.source, shape),
): Finding {
  // An array with as many responses as a burst has samples is read with those two axes exchanged.
  const bursts = file.source.length / (file.stated.samplesPerBurst ?? NaN);
  if (RESPONSE_LENGTHS.includes(bursts) && explained(fits) < LEAST_LAYOUT_FIT) {
    return noGsm(
      `no training sequence fits it clearly as ${bursts} bursts. If it holds ` +
        `impulse responses of ${bursts} samples, add --kind impulse-response`,
    );
  }
  if (fits.length > 0) return findingOfFits(fits);
  const advice = file.stated.samplesPerBurst
    ? 'Check that bursts are plain baseband, not derotated, and that a window starts at bit 56'
    : 'Check --antennas and --datatype, and give --sample-rate if it is a stream';
  return noGsm(`no training sequence fits its bursts. ${advice}`);
}

/** The TSC to use for a file of bursts. Throws where the samples contradict what is known. */
export function checkBursts(file: SampleFile, shape: BurstShape, known: CaptureOptions): number {
  const fits = surveyBursts(file.source, shape, known.tsc);
  const mobiles = fits.filter(isMobile);
  // Misread samples repeat from burst to burst too, and some sequence may fit them weakly.
  const share = explained(fits);
  const layout = share < CLEAR_FIT && asOtherBursts(file, known, 1.5 * share);
  if (layout) throw new FindingError(layout);
  const stream = share < LEAST_BURSTS_FIT && asStream(file, known);
  if (stream) throw new FindingError(stream);
  if (known.tsc === undefined && mobiles.length > 1) {
    const others = mobiles.slice(1).map((fit) => fit.tsc);
    known.warn?.(`reading TSC ${mobiles[0].tsc}; --tsc chooses another of ${others.join(', ')}`);
  }
  const fitting = mobiles.find((fit) => fit.tsc === (known.tsc ?? fit.tsc));
  if (fitting && known.tsc === undefined && fitting.quality < LEAST_LAYOUT_FIT) {
    known.warn?.(`TSC ${fitting.tsc} fits best, but weakly; give --tsc if it is known`);
  }
  if (fitting) return fitting.tsc!;
  if (known.tsc === undefined) throw new FindingError(noGsmInBursts(file, shape, fits));
  const instead = fits.length > 0 ? findingOfFits(fits) : undefined;
  const problem = `TSC ${known.tsc} does not fit${instead ? `: ${instead.message}` : ' clearly'}`;
  const isRival = fits.some(isMobile);
  // With no better reading the mobile may just be weak, which is for the beamformer to find.
  if (instead && !(isRival && known.interference)) {
    const hint = '. If that is an interferer, use --estimator mdp-irc or --no-detect';
    throw new FindingError({ ...instead, message: isRival ? problem + hint : problem });
  }
  known.warn?.(problem);
  return known.tsc;
}

export function noGsmInStream(
  file: SampleFile,
  known: CaptureOptions,
  seen?: StreamProbe,
): Finding {
  const { fit, finding = { code: 'nothing_detected', message: describeFit(fit!) } } =
    seen ?? probe(file.source, known);
  if (fit && (fit.iqSwapped || fit.sampleRateHz === known.sampleRateHz)) return finding;
  const layout = asOtherStream(file, known) ?? asOtherBursts(file, known);
  if (!fit || !layout) return layout ?? finding;
  return { ...finding, message: `${finding.message}. Or else: ${layout.message}` };
}

/** The TSC to use for a stream. Throws where the samples contradict what is known. */
export function checkStream(file: SampleFile, known: CaptureOptions): number {
  const seen = probe(file.source, known);
  const { fit, finding } = seen;
  if (known.sampleRateHz === undefined) {
    const message = `a stream needs --sample-rate${fit ? `: ${describeFit(fit)}` : ''}`;
    throw new FindingError({ code: 'wrong_sample_rate', message });
  }
  if (fit && !finding) return fit.tsc;
  // The mobile may be elsewhere in the file, and the framer cuts nothing that does not fit.
  const mayComeLater = !fit || (fit.sampleRateHz === known.sampleRateHz && !fit.iqSwapped);
  const isLong = file.source.length > PROBE_SECONDS * known.sampleRateHz;
  if (known.tsc !== undefined && mayComeLater && isLong) return known.tsc;
  const isSampled = !fit && file.source.length > PROBE_PLACES * PROBE_SECONDS * known.sampleRateHz;
  const found = noGsmInStream(file, known, seen);
  const limit = isSampled
    ? `. Only ${PROBE_PLACES} places were tried: with --tsc, all of it is`
    : '';
  throw new FindingError({ ...found, message: found.message + limit });
}
