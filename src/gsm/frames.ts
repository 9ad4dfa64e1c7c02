/** GSM time: symbols, timeslots and frame numbers. */

export const SYMBOL_RATE_HZ = 1_625_000 / 6;
export const TIMESLOTS = 8;
export const SLOT_SYMBOLS = 156.25;
export const FRAME_SYMBOLS = TIMESLOTS * SLOT_SYMBOLS;
export const FRAME_SECONDS = FRAME_SYMBOLS / SYMBOL_RATE_HZ;
export const SLOT_SECONDS = FRAME_SECONDS / TIMESLOTS;

/** Frame numbers run from 0 to one below this, then wrap. */
export const HYPERFRAME = 26 * 51 * 2048;

/** Any whole count of frames, negative too, as a frame number. */
export function wrapFrame(frames: number): number {
  return ((frames % HYPERFRAME) + HYPERFRAME) % HYPERFRAME;
}

/** Frames from `earlier` to `later`, the short way round the hyperframe. */
export function frameDifference(later: number, earlier: number): number {
  return wrapFrame(later - earlier + HYPERFRAME / 2) - HYPERFRAME / 2;
}
