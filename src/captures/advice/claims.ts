/** Checks what was claimed of a file against its samples, and says what would fit instead. */
import {
  CLEAR_FIT,
  findingOfFits,
  surveyWindows,
  type TrainingFit,
} from '../../findings/burst-survey.js';
import { type Finding, FindingError } from '../../findings/finding.js';
import {
  describeFit,
  flagsOfFit,
  noGsm,
  PROBE_SECONDS,
  type StreamProbe,
} from '../../findings/stream-probe.js';
import { swappedInFile } from '../../findings/iq-swap.js';
import type { CaptureOptions } from '../capture.js';
import { type BurstShape, RESPONSE_LENGTHS } from '../samples/burst-shape.js';
import type { SampleFile } from '../samples/sample-file.js';
import { believedFits, joinWindows } from './array-trial.js';
import { explained, isMobile, probe, PROBE_PLACES, someWindows } from './probing.js';
import { afterHeader, asBursts, asStream, LEAST_LAYOUT_FIT } from './suggestions.js';

/** Below this, the file may be a stream that was cut blindly. */
const LEAST_BURSTS_FIT = 0.15;

const orSnapshots = (finding: Finding): Finding => ({
  ...finding,
  message: `${finding.message}. For any other signal, or channel vectors, use --kind snapshots`,
});

/** Surveys bursts from places all over the file. */
export const surveyBursts = (
  { source }: SampleFile,
  shape: BurstShape,
  claimedTsc?: number,
): TrainingFit[] => surveyWindows(someWindows(source, shape), source.antennas, claimedTsc);

/** Those of the fits that can be advised in place of what is known. */
function worthAdvising(
  fits: readonly TrainingFit[],
  { source }: SampleFile,
  shape: BurstShape,
): TrainingFit[] {
  const samples = joinWindows(someWindows(source, shape));
  return believedFits(fits, { samples, antennas: source.antennas });
}

/** `known.tsc` is the one with which the bursts were read, if they were. */
export function noGsmInBursts(file: SampleFile, shape: BurstShape, known: CaptureOptions): Finding {
  const fits = surveyBursts(file, shape);
  // An array with as many responses as a burst has samples is read with those two axes exchanged.
  const bursts = file.source.length / (file.stated.samplesPerBurst ?? NaN);
  if (RESPONSE_LENGTHS.includes(bursts) && explained(fits) < LEAST_LAYOUT_FIT) {
    return noGsm(
      `no training sequence fits it clearly as ${bursts} bursts. If it holds ` +
        `impulse responses of ${bursts} samples, add --kind impulse-response`,
    );
  }
  const untried = fits.filter((fit) => !isMobile(fit) || fit.tsc !== known.tsc);
  const others = worthAdvising(untried, file, shape);
  if (others.length > 0) return findingOfFits(others);
  const advice = file.stated.samplesPerBurst
    ? 'Check that bursts are plain baseband, not derotated, and that a window starts at bit 56'
    : 'Check the number of antennas and the datatype, and give the rate if it is a stream';
  return orSnapshots(noGsm(`no training sequence fits its bursts clearly. ${advice}`));
}

/** The TSC to use for a file of bursts. Throws where the samples contradict what is known. */
export function checkBursts(file: SampleFile, shape: BurstShape, known: CaptureOptions): number {
  const fits = surveyBursts(file, shape, known.tsc);
  const mobiles = fits.filter(isMobile);
  // Misread samples repeat from burst to burst too, and some sequence may fit them weakly.
  const share = explained(fits);
  const mayBeStream = share < LEAST_BURSTS_FIT && !file.stated.samplesPerBurst;
  const layout =
    (share < CLEAR_FIT ? asBursts(file, known, 1.5 * share) : afterHeader(file, known, shape)) ??
    (mayBeStream ? asStream(file, known, () => probe(file.source, known).fit) : undefined);
  if (layout) throw new FindingError(layout);
  if (known.tsc === undefined && mobiles.length > 1) {
    const others = mobiles.slice(1).map((fit) => fit.tsc);
    known.warn?.(`reading TSC ${mobiles[0].tsc}; --tsc chooses another of ${others.join(', ')}`);
  }
  const fitting = mobiles.find((fit) => fit.tsc === (known.tsc ?? fit.tsc));
  if (fitting && known.tsc === undefined && fitting.quality < LEAST_LAYOUT_FIT) {
    known.warn?.(`TSC ${fitting.tsc} fits best, but weakly; give --tsc if it is known`);
  }
  if (fitting) return fitting.tsc!;
  if (known.tsc === undefined) throw new FindingError(noGsmInBursts(file, shape, known));
  const others = worthAdvising(fits, file, shape);
  const instead = others.length > 0 ? findingOfFits(others) : undefined;
  const problem = `TSC ${known.tsc} does not fit${instead ? `: ${instead.message}` : ' clearly'}`;
  const isRival = others.some(isMobile);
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
  { fit, finding }: StreamProbe = probe(file.source, known),
): Finding {
  const isAtRate = fit !== undefined && fit.sampleRateHz === known.sampleRateHz;
  const layout = asStream(file, known, () => fit) ?? (isAtRate ? undefined : asBursts(file, known));
  if (layout) return layout;
  if (!fit) return orSnapshots(finding!);
  if (known.sampleRateHz === undefined) {
    const flags = flagsOfFit(fit, { ...known, antennas: file.source.antennas, sampleRateHz: NaN });
    const found = `a stream needs its rate, and ${describeFit(fit)}`;
    if (fit.iqSwapped) return swappedInFile(found, flags);
    return { code: 'wrong_sample_rate', message: `${found}; try ${flags.join(' ')}` };
  }
  return finding ?? { code: 'nothing_detected', message: describeFit(fit) };
}

/** The TSC to use for a stream. Throws where the samples contradict what is known. */
export function checkStream(file: SampleFile, known: CaptureOptions): number {
  const seen = probe(file.source, known);
  const { fit, finding } = seen;
  if (known.sampleRateHz === undefined) throw new FindingError(noGsmInStream(file, known, seen));
  if (fit && !finding) {
    const header = afterHeader(file, known, fit);
    if (header) throw new FindingError(header);
    return fit.tsc;
  }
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
