/** The array receiver on batches of bursts. */
import {
  ACCESS_BURST_BITS,
  ACCESS_SYNC_SEQUENCES,
  type Bits,
  DATA_BITS,
  NORMAL_BURST_BITS,
} from '../gsm/bursts.js';
import type { BurstBatch } from '../wire/batches.js';
import { burstSamples, valueAt } from '../wire/burst-samples.js';
import { layoutOf } from '../wire/layout.js';
import { createReceiver, type Receiver, type Reception } from './native.js';

const BURST_BITS = { normal: NORMAL_BURST_BITS, access: ACCESS_BURST_BITS, calibration: Infinity };

export class Demodulator {
  readonly #receivers = new Map<string, Receiver>();

  /** A reception for each row, or nothing unless the batch holds whole bursts. */
  demodulate(batch: BurstBatch, excludedAntennas: readonly number[] = []): Reception[] | undefined {
    const { antennas } = batch;
    const { bursts, kind, firstSymbol, samplesPerBurst, samplesPerSymbol } = layoutOf(batch);
    const endSymbol = firstSymbol + Math.ceil(samplesPerBurst / samplesPerSymbol);
    if (firstSymbol > 0 || endSymbol < BURST_BITS[kind]) return undefined;
    const key = `${antennas} ${samplesPerSymbol}`;
    const receiver = this.#receivers.get(key) ?? createReceiver(antennas, samplesPerSymbol);
    this.#receivers.set(key, receiver);
    return Array.from({ length: bursts }, (_, row) => {
      const samples = burstSamples(batch, row);
      for (const k of excludedAntennas) {
        for (let at = 2 * k; at < samples.length; at += 2 * antennas) samples.fill(0, at, at + 2);
      }
      return kind === 'access'
        ? receiver.accessBurst(samples, firstSymbol, ACCESS_SYNC_SEQUENCES.length)
        : receiver.normalBurst(samples, firstSymbol, valueAt(batch.tsc, row) ?? 0);
    });
  }
}

/** How many of the bits at `places` came out wrong. A soft bit of 0 counts as half. */
export const bitErrors = (softBits: Int8Array, sent: Bits, places = DATA_BITS): number =>
  places.reduce((errors, k) => errors + (1 - Math.sign(softBits[k]) * (1 - 2 * sent[k])) / 2, 0);
