import { NORMAL_BURST_BITS, WINDOW_FIRST_BIT, WINDOW_SYMBOLS } from '../../gsm/bursts.js';
import { SLOT_SYMBOLS } from '../../gsm/frames.js';

/** The usual samples in an impulse response: ten symbols, at 1, 2 or 4 a symbol. */
export const RESPONSE_LENGTHS = [10, 20, 40];

export interface BurstShape {
  readonly samplesPerSymbol: number;
  readonly samplesPerBurst: number;
  readonly firstSymbol: number;
}

/** What bursts of this many samples are: windows of 36 symbols, or whole bursts or slots. */
export function burstShapeOf(
  samplesPerBurst: number,
  samplesPerSymbol?: number,
): BurstShape | undefined {
  for (const rate of samplesPerSymbol ? [samplesPerSymbol] : [1, 2, 4]) {
    const shape = { samplesPerSymbol: rate, samplesPerBurst };
    const symbols = samplesPerBurst / rate;
    if (symbols === WINDOW_SYMBOLS) return { ...shape, firstSymbol: WINDOW_FIRST_BIT };
    if (symbols === NORMAL_BURST_BITS || Math.abs(symbols - SLOT_SYMBOLS) <= 0.75) {
      return { ...shape, firstSymbol: 0 };
    }
  }
  return undefined;
}
