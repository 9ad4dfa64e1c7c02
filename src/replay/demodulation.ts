/** What the array receiver adds to a replay. */
import type { Fact } from '../captures/capture.js';
import { Demodulator } from '../modem/demodulator.js';
import type { Reception } from '../modem/native.js';
import { fixed } from '../text/table.js';
import { counted } from '../text/words.js';
import type { Replayed } from './run.js';

export const NO_WHOLE_BURSTS =
  'there are no soft bits, because no burst is whole: a normal one must hold bits 0 to 147';

export class Demodulation {
  /** The bursts that were whole, and those of them that the receiver detected. */
  whole = 0;
  received = 0;
  #ciSumDb = 0;
  readonly #demodulator = new Demodulator();

  /** A reception for each of the step's rows, or none if its bursts are not whole. */
  add({ bursts, beamformer }: Replayed): readonly Reception[] {
    const receptions =
      this.#demodulator.demodulate(bursts.batch, beamformer.settings.excludeAntennas) ?? [];
    this.whole += receptions.length;
    for (const { ciDb } of receptions.filter(({ detected }) => detected)) {
      this.received++;
      this.#ciSumDb += ciDb;
    }
    return receptions;
  }

  fact(): Fact {
    const quality = this.received
      ? `, at a mean C/I of ${fixed(this.#ciSumDb / this.received, 1)} dB`
      : '';
    return ['received', `${this.received} of ${counted(this.whole, 'whole burst')}${quality}`];
  }
}
