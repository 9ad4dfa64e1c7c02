/** Lets a simulated front end tell the live page where its mobiles really are. */
import type { Sector } from './sector.js';

/** A channel's true azimuth at the frame of its last burst, if the simulation has that channel. */
export type TrueAzimuth = (channel: number, frameNumber: number) => number | undefined;

const truths = new WeakMap<Sector, TrueAzimuth>();

/** Marks a sector's feed as simulated. `truth` is asked a few times a second while one watches. */
export function showTruth(sector: Sector, truth: TrueAzimuth): void {
  truths.set(sector, truth);
}

export const truthOf = (sector: Sector): TrueAzimuth | undefined => truths.get(sector);
