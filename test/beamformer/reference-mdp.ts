/** MDP in float64 as the thesis writes it, with no shortcut. Zetterberg 6.2.3. */
import type { Complex } from '../../src/array/calibration.js';
import { TRAINING_SEQUENCES } from '../../src/gsm/bursts.js';
import { polar, product, sum } from '../support/planted-array.js';

const conjugate = ([re, im]: Complex): Complex => [re, -im];
const range = (length: number) => Array.from({ length }, (_, i) => i);

export class ReferenceMdp {
  /** [burst][beam][timing] */
  readonly #levelsDb: number[][][] = [];

  /** `beams` are responses with elements of magnitude 1. */
  constructor(
    private readonly beams: Complex[][],
    private readonly window = 21,
  ) {}

  /** Takes [36][antenna][I, Q] and returns each beam's criterion at its best timing. */
  add(samples: ArrayLike<number>, tsc: number): number[] {
    const antennas = this.beams[0].length;
    const x = (n: number, k: number): Complex => [
      samples[2 * (n * antennas + k)],
      samples[2 * (n * antennas + k) + 1],
    ];
    const reference = TRAINING_SEQUENCES[tsc].map((bit, q) => polar((1 - 2 * bit) / 26, 90 * q));
    const taps = range(11).map((l) =>
      range(antennas).map((k) => sum(reference.map((s, q) => product(x(l + q, k), conjugate(s))))),
    );
    const levels = this.beams.map((beam) => {
      const power = taps.map(
        (tap) => Math.hypot(...sum(tap.map((h, k) => product(h, conjugate(beam[k]))))) ** 2,
      );
      return range(9).map(
        (l) => 10 * Math.log10((power[l] + power[l + 1] + power[l + 2]) / antennas),
      );
    });
    this.#levelsDb.push(levels);
    const recent = this.#levelsDb.slice(-this.window);
    const mean = (beam: number, l: number) =>
      recent.reduce((total, burst) => total + burst[beam][l], 0) / recent.length;
    return this.beams.map((_, beam) => Math.max(...range(9).map((l) => mean(beam, l))));
  }
}
