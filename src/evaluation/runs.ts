/** Drives real beamformers with simulated bursts, and scores the weights that they publish. */
import { BeamState, type WeightBatch } from '../wire/batches.js';
import { Beamformer } from '../beamformer/beamformer.js';
import type { BeamformerOptions } from '../beamformer/options.js';
import { solveSicr } from '../beamformer/sicr-solver.js';
import { wrapFrame } from '../gsm/frames.js';
import { deliveredPower, elementPower, loaded, quadraticForm } from '../simulation/covariance.js';
import { type BurstTruth, DTX_FRAMES } from '../simulation/link.js';
import type { Recording } from '../simulation/recorded-route.js';
import { arraySettings, type Scenario } from '../simulation/scenario.js';
import { Simulator } from '../simulation/simulator.js';
import { mean } from '../array/statistics.js';

export interface Contender {
  readonly label: string;
  /** The scenario's array, unless these say otherwise. */
  readonly options: BeamformerOptions;
}

export interface Experiment {
  readonly scenario: Scenario;
  /** All get the same bursts. */
  readonly contenders: readonly Contender[];
  readonly recording?: Recording;
}

/** One burst of one channel, as each contender answered it. */
export interface Observation {
  readonly truth: BurstTruth;
  /** The mean over the bursts in the beamformers' window. */
  readonly ciDb: number;
  /** Generalized SICR's g² on the true covariance, without nulls. Zetterberg (5.10). */
  readonly idealPower: number;
  readonly answers: readonly Answer[];
}

export interface Answer {
  /** g²: what must be sent for the mobile to get what one element gives it. Zetterberg (6.52). */
  readonly power: number;
  /** What the co-channel mobile then gets, against one element's. Zetterberg (6.54). */
  readonly coChannelPower: number;
  /** NaN with the sector-wide weights. */
  readonly azimuthDeg: number;
  readonly detected: boolean;
}

/** The thesis's loading for K = 1, S = 3. Zetterberg (3.15). */
const SSFR_LOADING = 1.3161;

/** Generalized SICR's w, with a null on `other` if there is one. Zetterberg (7.15). */
export function idealWeights(own: Float64Array, other?: Float64Array): Float64Array {
  const nulled = other ? loaded(other, 1 / elementPower(other), SSFR_LOADING) : loaded(own, 0, 1);
  return solveSicr(loaded(own, 1 / elementPower(own), 0), nulled)!.vector;
}

const idealPowers = new WeakMap<Float64Array, number>();

function idealPowerOf(own: Float64Array): number {
  if (!idealPowers.has(own)) {
    idealPowers.set(own, elementPower(own) / quadraticForm(own, idealWeights(own)));
  }
  return idealPowers.get(own)!;
}

export function answerOf(batch: WeightBatch, row: number, truth: BurstTruth): Answer {
  const weights = batch.weights.subarray(2 * row * batch.antennas, 2 * (row + 1) * batch.antennas);
  // A perfect null on a plane wave would otherwise cost infinite power.
  const gainAt = (covariance: Float64Array): number =>
    Math.max(1e-9, deliveredPower(covariance, weights) / elementPower(covariance));
  const power = 1 / gainAt(truth.downlink());
  return {
    power,
    coChannelPower: truth.coChannel ? power * gainAt(truth.coChannel.downlink()) : NaN,
    azimuthDeg: batch.state[row] === BeamState.sector ? NaN : batch.azimuthDeg[row],
    detected: batch.detected[row] === 1,
  };
}

export function beamformerOptions(scenario: Scenario, { options }: Contender): BeamformerOptions {
  // A table of the daemon's default size would take longer to set up than a run takes.
  return { ...arraySettings(scenario), maxChannels: 2 * scenario.mobiles.length, ...options };
}

const FRAMES_AT_A_TIME = 21;

/**
 * One run from the start of its calls. A channel is observed in every frame from the one that fills
 * the longest window, until its mobile has sent `bursts` more.
 */
export function* observe(
  { scenario, contenders, recording }: Experiment,
  run: number,
  bursts: number,
): Generator<Observation> {
  // Runs start at different places in the pattern of DTX.
  const firstFrame = wrapFrame(scenario.firstFrame + ((run * 37) % DTX_FRAMES));
  const simulator = new Simulator({ ...scenario, firstFrame }, { run, recording });
  const beamformers = contenders.map((each) => new Beamformer(beamformerOptions(scenario, each)));
  const window = Math.max(...beamformers.map(({ settings }) => settings.window));
  const channels = Array.from({ length: simulator.burstsPerFrame }, () => ({
    sent: 0,
    recentCiDb: new Float64Array(window),
  }));
  while (channels.some(({ sent }) => sent < window + bursts)) {
    const { batch, truth } = simulator.next(FRAMES_AT_A_TIME);
    if (truth.length === 0) continue;
    const results = beamformers.map((beamformer) => beamformer.process(batch));
    for (const [row, burst] of truth.entries()) {
      const channel = channels[burst.channel];
      if (burst.transmitted) channel.recentCiDb[channel.sent++ % window] = burst.ciDb;
      if (channel.sent < window || channel.sent >= window + bursts) continue;
      yield {
        truth: burst,
        ciDb: mean(channel.recentCiDb),
        idealPower: idealPowerOf(burst.downlink()),
        answers: results.map((result) => answerOf(result, row, burst)),
      };
    }
  }
}
