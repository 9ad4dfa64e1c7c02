/** Ratios of power, in and out of decibels. */

export const toDb = (power: number): number => 10 * Math.log10(power);
export const fromDb = (db: number): number => 10 ** (db / 10);
