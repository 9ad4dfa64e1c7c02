/**
 * Swapped I and Q turn x into j·conj(x), which mirrors the spectrum and every azimuth. Here are
 * the exchange, the test of each branch, and all advice. The stream probe, the stream check and the
 * burst survey try it as one more `Reading` while they search for a TSC.
 */
import { trainingShare, windowOf } from '../array/training-taps.js';
import { TRAINING_SEQUENCES } from '../gsm/bursts.js';
import { describeElements, type Finding } from './finding.js';

/** One way to read a signal. */
export interface Reading {
  readonly tsc: number;
  /** It fits only with I and Q exchanged. */
  readonly iqSwapped: boolean;
}

/** In place. */
export function swapIq<T extends Int16Array | Float32Array>(samples: T): T {
  for (let i = 0; i < samples.length; i += 2) {
    const inPhase = samples[i];
    samples[i] = samples[i + 1];
    samples[i + 1] = inPhase;
  }
  return samples;
}

const swapped = (message: string): Finding => ({ code: 'iq_swapped', message });

/** `evidence` says what fits the file once I and Q are exchanged, and `flags` what else it needs. */
export const swappedInFile = (evidence: string, flags: readonly string[] = []): Finding =>
  swapped(
    `${evidence}, but only with I and Q swapped; add ${[...flags, '--swap-iq'].join(' ')}, ` +
      'without which every azimuth would be mirrored',
  );

export const swappedInFlowgraph = (tsc: number): Finding =>
  swapped(
    `TSC ${tsc} is on the air with I and Q swapped, which mirrors every azimuth; put a ` +
      `Complex Conjugate block on each antenna and use --tsc ${tsc}`,
  );

export const SWAPPED_BY_FLAG = swapped(
  'it fits with I and Q as they are; leave out --swap-iq, which would mirror every azimuth',
);

export const SWAPPED_ON_ALL = swapped(
  'I and Q are swapped on all elements: the spectrum is inverted and azimuths are mirrored',
);

/** A normal burst as [sample][antenna][I, Q], with what it takes to find its training sequence. */
export interface TrainingBurst {
  readonly samples: Float32Array;
  readonly tsc: number;
  readonly samplesPerSymbol: number;
  readonly firstSymbol: number;
  readonly streamRateHz?: number;
}

/** A clean burst scores about 0.75 on its best tap; noise and mirrored bursts score under 0.3. */
const TRAINING_SCORE = 0.4;
/** The share of their power that two branches must have in common. */
const COHERENT = 0.25;

/** One branch's best share of power in the training sequence: [as it is, with I and Q exchanged]. */
function trainingScores(burst: TrainingBurst, antennas: number, antenna: number): number[] {
  const window = windowOf(burst.samples, antennas, burst);
  const branch = window.filter((_, i) => (i >> 1) % antennas === antenna);
  const exchanged = swapIq(branch.slice());
  return [branch, exchanged].map((each) => trainingShare(each, TRAINING_SEQUENCES[burst.tsc]));
}

/**
 * The branches whose training sequence shows only when mirrored. This needs no calibration and
 * no bearing. Undefined unless every branch in `used` shows the sequence one way or the other.
 */
export function mirroredByTraining(
  bursts: readonly TrainingBurst[],
  antennas: number,
  used: readonly number[],
): number[] | undefined {
  const verdicts = used.map((antenna) => {
    const scores = bursts.map((burst) => trainingScores(burst, antennas, antenna));
    const [plain, mirrored] = [0, 1].map(
      (which) => scores.reduce((sum, score) => sum + score[which], 0) / scores.length,
    );
    const clear =
      Math.max(plain, mirrored) > Math.max(TRAINING_SCORE, 1.5 * Math.min(plain, mirrored));
    return clear ? mirrored > plain : undefined;
  });
  return verdicts.includes(undefined) ? undefined : used.filter((_, i) => verdicts[i]);
}

/** Two branches' squared coherence: [as they are, with one of them mirrored]. */
function coherences(
  stretches: readonly Float32Array[],
  antennas: number,
  a: number,
  b: number,
): number[] {
  const moments = new Float64Array(10);
  let n = 0;
  for (const x of stretches) {
    for (let at = 0; at < x.length; at += 2 * antennas, n++) {
      const [p, q, r, s] = [x[at + 2 * a], x[at + 2 * a + 1], x[at + 2 * b], x[at + 2 * b + 1]];
      const terms = [p, q, r, s, p * r, q * s, q * r, p * s, p * p + q * q, r * r + s * s];
      for (let i = 0; i < terms.length; i++) moments[i] += terms[i];
    }
  }
  const [p, q, r, s, pr, qs, qr, ps, first, second] = moments.map((sum) => sum / n);
  const [ii, qq, qi, iq] = [pr - p * r, qs - q * s, qr - q * r, ps - p * s];
  const powers = (first - p * p - q * q) * (second - r * r - s * s);
  return [1, -1].map((turn) => ((ii + turn * qq) ** 2 + (qi - turn * iq) ** 2) / powers);
}

/**
 * One of two groups of branches that mirror each other, for any waveform with a lopsided
 * spectrum or a turning phase. It cannot see a swap on all branches.
 */
function mirroredAgainstOthers(
  stretches: readonly Float32Array[],
  antennas: number,
  used: readonly number[],
): number[] {
  return used.filter((k) => {
    const [plain, crossed] = coherences(stretches, antennas, used[0], k);
    return crossed > COHERENT && crossed > 4 * plain;
  });
}

/** Unless it is `certain` which of the two groups is the wrong one, the smaller is named. */
export function swappedOn(
  group: readonly number[],
  used: readonly number[],
  certain: boolean,
): Finding {
  if (group.length === used.length) return SWAPPED_ON_ALL;
  const isNamed = certain || group.length <= used.length / 2;
  const elements = isNamed ? group : used.filter((k) => !group.includes(k));
  const doubt = certain ? '' : ' (or on all the others: only clean GSM bursts can tell which)';
  const remedy = 'conjugate those samples in the front end, or change over the I and Q cables';
  const message = `I and Q are swapped on ${describeElements(elements)}${doubt}; ${remedy}`;
  return { ...swapped(message), elements };
}

/**
 * Looks for a swap on each branch in `used`: by the training sequence, and failing that by
 * comparing the branches, which leaves it not `certain` which group is the wrong one.
 */
export function checkIqOrder(
  {
    training,
    stretches,
  }: { training: readonly TrainingBurst[]; stretches: readonly Float32Array[] },
  antennas: number,
  used: readonly number[],
): { finding?: Finding; certain: boolean } {
  const byTraining = mirroredByTraining(training, antennas, used);
  const elements = byTraining ?? mirroredAgainstOthers(stretches, antennas, used);
  const certain = byTraining !== undefined;
  return elements.length === 0
    ? { certain }
    : { finding: swappedOn(elements, used, certain), certain };
}
