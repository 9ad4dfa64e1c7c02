/** Finds out which training sequences some bursts hold. */
import { energyOf, removeDc, trainingShare } from '../array/training-taps.js';
import type { Finding } from './finding.js';
import { swapIq, swappedInFile } from './iq-swap.js';
import { isTone } from './tone.js';
import { DUMMY_MIDAMBLE, TRAINING_SEQUENCES } from '../gsm/bursts.js';

export interface TrainingFit {
  /** Undefined for the dummy burst. */
  readonly tsc?: number;
  /** It fits only with I and Q exchanged, which mirrors every azimuth. */
  readonly iqSwapped: boolean;
  /** Of the bursts that were looked at. */
  readonly share: number;
  /** The mean share of those bursts' power that it explains. */
  readonly quality: number;
}

const BURSTS_JUDGED = 64;
/** Chance gives each of the 66 candidates 1.5% of the bursts, and a stream cut blindly 7%. */
const LEAST_SHARE = 0.11;
const LEAST_BURSTS = 4;
/** The share of a burst's power in its best tap: 0.75 when clean, and 0.35 with a wrong TSC. */
export const CLEAR_FIT = 0.5;
const LEAST_FIT = 0.08;
/** What swapped I and Q, or a sequence that few networks use, has to explain to be believed. */
const UNLIKELY_FIT = 0.25;
const FIRST_SET_SIZE = 8;
/** A twin explains 0.85 to 1 of what its sequence does, and any other sequence 0.7 at most. */
const TWIN_FIT = 0.8;
const TONE_LAGS = [3, 4, 5];

const CANDIDATES = [...TRAINING_SEQUENCES, DUMMY_MIDAMBLE];

/** Some of the louder half, since a mobile may be silent for long. */
function loudWindows(windows: readonly Float32Array[], antennas: number): Float32Array[] {
  const found = windows
    .map((window) => removeDc(window, antennas))
    .map((window) => ({ window, energy: energyOf(window) }))
    .filter(({ energy }) => energy > 0 && energy < Infinity);
  const loud = Math.min(found.length, Math.max(BURSTS_JUDGED, found.length / 2));
  found.sort((a, b) => b.energy - a.energy);
  const judged = Math.min(found.length, BURSTS_JUDGED);
  return Array.from({ length: judged }, (_, k) => found[Math.floor((k * loud) / judged)].window);
}

/** The share of a window's power that each candidate explains, the swapped ones last. */
const fitsOf = (window: Float32Array): number[] =>
  [window, swapIq(window.slice())].flatMap((samples) =>
    CANDIDATES.map((bits) => trainingShare(samples, bits)),
  );

const meanOf = (values: readonly number[]): number =>
  values.reduce((sum, value) => sum + value, 0) / values.length;

/**
 * With I and Q swapped, TSC 0 and 3, 1 and 2, and 4 and 6 turn into each other in all but one bit,
 * so single bursts cannot tell a mobile from its mirror image. This lets them vote as one, and
 * where even that is close, the claim or else the plain reading wins.
 */
function settleTwins(fits: readonly number[][], winners: number[], claimedTsc?: number): void {
  for (const index of new Set(winners)) {
    const own = fits.filter((_, burst) => winners[burst] === index);
    const isSwapped = index >= CANDIDATES.length;
    const first = isSwapped ? 0 : CANDIDATES.length;
    const means = CANDIDATES.map((_, k) => meanOf(own.map((fit) => fit[first + k] / fit[index])));
    if (!(Math.max(...means) >= TWIN_FIT)) continue;
    const twin = first + means.indexOf(Math.max(...means));
    const [plain, swapped] = isSwapped ? [twin, index] : [index, twin];
    const pooled = [...winners.keys()].filter((burst) => [index, twin].includes(winners[burst]));
    const leads = pooled.map((burst) => fits[burst][swapped] - fits[burst][plain]);
    const lead = meanOf(leads);
    const error = Math.sqrt(meanOf(leads.map((each) => (each - lead) ** 2)) / (leads.length - 1));
    const isClear = leads.length >= LEAST_BURSTS && Math.abs(lead) > 3 * error;
    const isMirrored = isClear ? lead > 0 : swapped - CANDIDATES.length === claimedTsc;
    for (const burst of pooled) winners[burst] = isMirrored ? swapped : plain;
  }
}

/** The sequences that stand out, the commonest first. Noise gives none. The windows lose their DC. */
export function surveyWindows(
  windows: readonly Float32Array[],
  antennas: number,
  claimedTsc?: number,
): TrainingFit[] {
  const fits = loudWindows(windows, antennas)
    // A tone would vote for the same sequence each time.
    .filter((window) => !isTone(window, antennas, TONE_LAGS))
    .map(fitsOf);
  const winners = fits.map((fit) => fit.indexOf(Math.max(...fit)));
  settleTwins(fits, winners, claimedTsc);
  return [...new Set(winners)]
    .flatMap((index) => {
      const won = fits
        .flatMap((fit, burst) => (winners[burst] === index ? [fit[index]] : []))
        .filter((fit) => fit >= LEAST_FIT);
      const share = won.length / winners.length;
      const sure = won.length >= LEAST_BURSTS || won.some((fit) => fit >= CLEAR_FIT);
      const k = index % CANDIDATES.length;
      const tsc = k < TRAINING_SEQUENCES.length ? k : undefined;
      const found = { tsc, iqSwapped: k !== index, share, quality: meanOf(won) };
      const isLikely = k === index && (k < FIRST_SET_SIZE || k === claimedTsc);
      const believed = isLikely || found.quality >= UNLIKELY_FIT;
      return sure && believed && share >= LEAST_SHARE ? [found] : [];
    })
    .sort((a, b) => b.share - a.share);
}

/** What the survey found in place of the claim. */
export function findingOfFits(fits: readonly TrainingFit[]): Finding {
  const best = fits.find((fit) => fit.tsc !== undefined);
  if (!best) {
    const message = 'it holds only dummy bursts, as an idle downlink carrier does, and no mobile';
    return { code: 'nothing_detected', message };
  }
  const found = `TSC ${best.tsc} fits ${Math.round(100 * best.share)}% of the bursts looked at`;
  if (best.iqSwapped) return swappedInFile(found);
  return { code: 'wrong_tsc', message: `${found}; try --tsc ${best.tsc}` };
}
