/** Finds out what a stream holds: which TSC, sample rate and carrier offset fit it, if any. */
import { DUMMY_MIDAMBLE, TRAINING_SEQUENCES } from '../gsm/bursts.js';
import { SYMBOL_RATE_HZ } from '../gsm/frames.js';
import { Cadence } from '../radio/cadence.js';
import { offsetProblem, UNAIDED_OFFSET_HZ } from '../radio/carrier-offset.js';
import { MAX_SAMPLE_RATE_HZ, MIN_SAMPLE_RATE_HZ } from '../radio/framer.js';
import { mirrorImageOf } from '../radio/mirror.js';
import { nativeFramer } from '../radio/native.js';
import { Spectrum } from '../radio/spectrum.js';
import { offsetFlag, otherOffsets, PEAKS_TRIED, roundOffset } from './carrier-offset.js';
import type { Finding, FindingCode } from './finding.js';
import { type Reading, swapIq, swappedInFile } from './iq-swap.js';

/** How much of a stream to hand to `probeStream`. It reads no more than this at any one rate. */
export const PROBE_SECONDS = 0.25;

const COMMON_RATES_HZ = [
  ...[1, 2, 4, 6, 8, 12, 16, 24, 48].map((perSymbol) => perSymbol * SYMBOL_RATE_HZ),
  ...[250, 400, 500, 625, 800, 1000, 1024, 1200, 1250, 1500, 1600, 1920, 2000, 2048, 2400, 2500]
    .concat([3200, 3840, 4000, 5000, 8000, 10_000, 20_000])
    .map((kilohertz) => kilohertz * 1000),
];

/** What the user or the file says of the stream. */
export interface StreamClaim {
  readonly antennas: number;
  readonly sampleRateHz?: number;
  readonly tsc?: number;
  readonly offsetHz?: number;
}

export interface StreamFit extends Reading {
  readonly sampleRateHz: number;
  readonly bursts: number;
  /** Where the carrier was looked for, and how far from there it is. */
  readonly offsetHz: number;
  readonly carrierOffsetHz: number;
}

export interface StreamProbe {
  /** What fits best, if anything does. */
  readonly fit?: StreamFit;
  /** Absent if there is a fit that contradicts nothing in the claim. */
  readonly finding?: Finding;
}

interface Trial extends StreamFit {
  readonly meanFit: number;
  readonly unsteady: boolean;
}

/** Stands for the dummy burst where a TSC is expected. */
const DUMMY = -1;
/** Enough for one frame in 26, which is all that a mobile in DTX sends. */
const SWEEP_SECONDS = 0.125;
/** Chance likenesses, such as the dummy burst's tail at half the true rate, stay below this. */
const CONVINCING_FIT = 0.9;
const FEW_BURSTS = 2;

export const isFramable = (rateHz = NaN): rateHz is number =>
  rateHz >= MIN_SAMPLE_RATE_HZ && rateHz <= MAX_SAMPLE_RATE_HZ;

/** A few clean bursts outweigh any number of poor ones. */
const scoreOf = (trial: Trial): number => Math.min(trial.bursts, 10) / (1.02 - trial.meanFit);

const convinces = ({ meanFit, bursts, unsteady }: Trial): boolean =>
  meanFit >= CONVINCING_FIT && bursts > FEW_BURSTS && !unsteady;

/** A later guess must win by 10%, so that noise alone does not overturn the claim. */
function beats(trial: Trial, best: Trial): boolean {
  if (best.unsteady && convinces(trial)) return true;
  if (trial.unsteady && convinces(best)) return false;
  return scoreOf(trial) > 1.1 * scoreOf(best);
}

function attempt(
  samples: Float32Array,
  antennas: number,
  guess: Pick<StreamFit, 'sampleRateHz' | 'tsc' | 'iqSwapped' | 'offsetHz'>,
  seconds: number,
): Trial | undefined {
  const { sampleRateHz, tsc, iqSwapped, offsetHz } = guess;
  if (offsetProblem(offsetHz, sampleRateHz)) return undefined;
  const start = samples.subarray(0, Math.ceil(seconds * sampleRateHz) * 2 * antennas);
  const input = iqSwapped ? swapIq(start.slice()) : start;
  const sequence = tsc === DUMMY ? DUMMY_MIDAMBLE : TRAINING_SEQUENCES[tsc];
  const framer = nativeFramer({ antennas, sampleRateHz, offsetHz }, sequence);
  framer.push(new Uint8Array(input.buffer, input.byteOffset, input.byteLength), true);
  framer.finish();
  const { bursts, locks, meanFit, carrierOffsetHz, turns, turnsBursts } = framer.status();
  // A rate that is nearly right finds bursts, but loses their grid again and again.
  if (bursts === 0 || locks > 3) return undefined;
  const cadence = new Cadence();
  cadence.see(framer.take()!);
  const unsteady = cadence.isUnsteady(1);
  const trial = { ...guess, bursts, meanFit, carrierOffsetHz, unsteady };
  const twin = mirrorImageOf(sequence, turns, turnsBursts);
  if (twin === undefined) return trial;
  const mirrored = { offsetHz: -offsetHz, carrierOffsetHz: -carrierOffsetHz };
  return { ...trial, ...mirrored, tsc: twin, iqSwapped: !iqSwapped };
}

/** The same fit, from the claimed offset if that reaches it and otherwise from a round one. */
function onRoundOffset(trial: Trial, claimedHz: number): Trial {
  const measuredHz = trial.offsetHz + trial.carrierOffsetHz;
  const isReached = Math.abs(measuredHz - claimedHz) <= UNAIDED_OFFSET_HZ;
  const offsetHz = isReached ? claimedHz : roundOffset(measuredHz, trial.sampleRateHz);
  return { ...trial, offsetHz, carrierOffsetHz: measuredHz - offsetHz };
}

interface Step {
  readonly rates: readonly number[];
  readonly tscs: readonly number[];
  readonly iqSwapped?: boolean;
  /** Where to look for the carrier, if not where it is claimed to be. */
  readonly hz?: number;
  readonly seconds?: number;
}

/** Widens the search step by step, and stops at the first step that convinces. */
function bestTrial(samples: Float32Array, claim: StreamClaim): Trial | undefined {
  const { antennas, sampleRateHz, offsetHz = 0 } = claim;
  const claimedRate = isFramable(sampleRateHz) ? [sampleRateHz] : [];
  const all = [...TRAINING_SEQUENCES.keys()];
  const likely = all.filter((tsc) => tsc < 8 || tsc === claim.tsc);
  const peaks = claimedRate.flatMap((hz) =>
    new Spectrum(antennas, hz).add(samples).peaks(PEAKS_TRIED),
  );
  const elsewhere = otherOffsets(peaks, offsetHz);
  // Exchanging I and Q mirrors the spectrum.
  const mirrored = peaks.map((peak) => ({ ...peak, offsetHz: -peak.offsetHz }));
  const steps: Step[] = [
    { rates: claimedRate, tscs: all.filter((tsc) => tsc === claim.tsc), seconds: PROBE_SECONDS },
    { rates: claimedRate, tscs: likely, seconds: PROBE_SECONDS },
    ...elsewhere.map((hz) => ({ rates: claimedRate, tscs: likely, hz })),
    { rates: claimedRate, tscs: all.slice(8) },
    ...[offsetHz, ...otherOffsets(mirrored, offsetHz)].map((hz) => ({
      rates: claimedRate,
      tscs: likely,
      iqSwapped: true,
      hz,
    })),
    { rates: COMMON_RATES_HZ, tscs: likely },
    { rates: [...claimedRate, ...COMMON_RATES_HZ], tscs: [DUMMY] },
  ];
  let best: Trial | undefined;
  for (const { rates, tscs, iqSwapped = false, hz = offsetHz, seconds = SWEEP_SECONDS } of steps) {
    for (const rateHz of rates) {
      for (const tsc of tscs) {
        const guess = { sampleRateHz: rateHz, tsc, iqSwapped, offsetHz: hz };
        const trial = attempt(samples, antennas, guess, seconds);
        if (trial && (!best || beats(trial, best))) best = trial;
      }
    }
    if (best && convinces(best)) break;
  }
  if (best && best.offsetHz !== offsetHz) best = onRoundOffset(best, offsetHz);
  return best && (attempt(samples, antennas, best, PROBE_SECONDS) ?? best);
}

const hertz = (rateHz: number): string => String(Number(rateHz.toFixed(2)));

export const describeFit = ({
  bursts,
  tsc,
  sampleRateHz,
  offsetHz,
  carrierOffsetHz,
}: StreamFit): string =>
  `${bursts} ${bursts === 1 ? 'burst fits' : 'bursts fit'} TSC ${tsc} at ${hertz(sampleRateHz)} ` +
  `samples/s, with a carrier offset of ${((offsetHz + carrierOffsetHz) / 1000).toFixed(1)} kHz`;

export const noGsm = (why: string): Finding => ({
  code: 'nothing_detected',
  message: `no GSM here: ${why}`,
});

/** What must be given otherwise than claimed, to read the stream as it fits. Not `--swap-iq`. */
function corrections(fit: StreamFit, claim: StreamClaim): { code: FindingCode; flag: string }[] {
  const { sampleRateHz = fit.sampleRateHz, tsc = fit.tsc, offsetHz = 0 } = claim;
  const all = [
    [
      fit.sampleRateHz !== sampleRateHz,
      'wrong_sample_rate',
      `--sample-rate ${hertz(fit.sampleRateHz)}`,
    ],
    [fit.offsetHz !== offsetHz, 'carrier_offset', offsetFlag(fit.offsetHz)],
    [fit.tsc !== tsc, 'wrong_tsc', `--tsc ${fit.tsc}`],
  ] as const;
  return all.filter(([differs]) => differs).map(([, code, flag]) => ({ code, flag }));
}

export const flagsOfFit = (fit: StreamFit, claim: StreamClaim): string[] =>
  corrections(fit, claim).map(({ flag }) => flag);

/** Where the fit contradicts the claim: the flags that would read the stream. */
function contradiction(fit: StreamFit, claim: StreamClaim): Finding | undefined {
  const flags = flagsOfFit(fit, claim);
  if (fit.iqSwapped) return swappedInFile(describeFit(fit), flags);
  const code = corrections(fit, claim).at(0)?.code;
  return code && { code, message: `${describeFit(fit)}; try ${flags.join(' ')}` };
}

function whyNothingFits(samples: Float32Array, antennas: number): Finding {
  if (samples.every((value) => value === 0)) return noGsm('every sample is zero');
  if (!samples.every(Number.isFinite)) {
    return noGsm('some samples are NaN or infinite, so the sample format may be wrong');
  }
  return noGsm(
    'no training sequence fits at any common sample rate. Check the number of ' +
      `antennas (${antennas}) and the sample format`,
  );
}

/**
 * Tries the claim on `samples`, [sample][antenna][I, Q], and where that fails the other TSCs,
 * other carriers, swapped I and Q, and the sample rates that radios commonly use. A full search takes seconds.
 */
export function probeStream(samples: Float32Array, claim: StreamClaim): StreamProbe {
  const best = bestTrial(samples, claim);
  if (!best) return { finding: whyNothingFits(samples, claim.antennas) };
  if (best.tsc !== DUMMY) return { fit: best, finding: contradiction(best, claim) };
  const message =
    `only dummy bursts were found, at ${hertz(best.sampleRateHz)} samples/s: ` +
    'this is an idle downlink carrier, with no mobile on it';
  return { finding: { code: 'nothing_detected', message } };
}
