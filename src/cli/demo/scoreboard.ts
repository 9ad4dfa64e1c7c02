/** Matches the daemon's answers with what the simulated front end sent. */
import { toDb } from '../../array/decibels.js';
import { stateName, type BeamStateName } from '../../wire/batches.js';
import { answerOf } from '../../evaluation/runs.js';
import type { BurstTruth } from '../../simulation/link.js';
import { quantile } from '../../array/statistics.js';
import type { WeightMessage } from '../../wire/weight-codec.js';

/** A channel's latest answer. */
export interface Steering {
  readonly truth: BurstTruth;
  readonly state: BeamStateName | 'doubtful';
  /** NaN with the sector-wide weights. */
  readonly azimuthDeg: number;
  /** By the simulated downlink, and as the daemon measures it on the uplink. */
  readonly gainDb: number;
  readonly measuredDb: number;
  readonly weights: Float32Array;
}

export interface Totals {
  readonly sent: number;
  readonly answered: number;
  /** Both over the bursts that had a beam. */
  readonly rmsErrorDeg: number;
  readonly gainDb: number;
  /** From a send to its answer, over the last ten seconds. */
  readonly medianMs: number;
  readonly slowMs: number;
}

const REMEMBERED_FRAMES = 2166;
// Sets these messages apart from those of anyone else who sends to the daemon.
const FIRST_TOKEN = 0xde30n << 48n;

export class Scoreboard {
  readonly channels: (Steering | undefined)[] = [];
  readonly #awaited = new Map<bigint, { truth: readonly BurstTruth[]; sentMs: number }>();
  readonly #roundTripsMs: number[] = [];
  readonly #sums = { sent: 0, answered: 0, messages: 0, steered: 0, squaredErrorDeg: 0, power: 0 };
  #token = FIRST_TOKEN;

  /** Notes a message that is about to go, and gives its token. */
  sending(truth: readonly BurstTruth[]): bigint {
    this.#sums.sent += truth.length;
    this.#awaited.set(++this.#token, { truth, sentMs: performance.now() });
    // A message that the daemon shed is never answered.
    this.#awaited.delete(this.#token - BigInt(REMEMBERED_FRAMES));
    return this.#token;
  }

  get waiting(): boolean {
    return this.#awaited.has(this.#token);
  }

  received({ token, batch }: WeightMessage): void {
    const sent = this.#awaited.get(token);
    if (!sent) return;
    const sums = this.#sums;
    this.#awaited.delete(token);
    this.#roundTripsMs[sums.messages++ % REMEMBERED_FRAMES] = performance.now() - sent.sentMs;
    sent.truth.forEach((truth, row) => {
      const { azimuthDeg, power } = answerOf(batch, row, truth);
      const weights = batch.weights.slice(2 * row * batch.antennas, 2 * (row + 1) * batch.antennas);
      const state = batch.doubtful[row] ? 'doubtful' : stateName(batch.state[row]);
      const measuredDb = batch.gainDb[row] || NaN;
      this.channels[truth.channel] = {
        truth,
        state,
        azimuthDeg,
        gainDb: -toDb(power),
        measuredDb,
        weights,
      };
      sums.answered++;
      if (Number.isNaN(azimuthDeg)) return;
      sums.steered++;
      sums.squaredErrorDeg += (azimuthDeg - truth.azimuthDeg) ** 2;
      sums.power += power;
    });
  }

  totals(): Totals {
    const { sent, answered, steered, squaredErrorDeg, power } = this.#sums;
    return {
      sent,
      answered,
      rmsErrorDeg: Math.sqrt(squaredErrorDeg / steered),
      gainDb: toDb(steered / power),
      medianMs: quantile(this.#roundTripsMs, 0.5),
      slowMs: quantile(this.#roundTripsMs, 0.99),
    };
  }
}
