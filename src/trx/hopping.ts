/** Frequency hopping: which carrier a timeslot uses in a frame (3GPP TS 45.002, 6.2.3). */

// prettier-ignore
const RNTABLE = [
  48, 98, 63, 1, 36, 95, 78, 102, 94, 73, 0, 64, 25, 81, 76, 59, 124, 23, 104,
  100, 101, 47, 118, 85, 18, 56, 96, 86, 54, 2, 80, 34, 127, 13, 6, 89, 57, 103,
  12, 74, 55, 111, 75, 38, 109, 71, 112, 29, 11, 88, 87, 19, 3, 68, 110, 26, 33,
  31, 8, 45, 82, 58, 40, 107, 32, 5, 106, 92, 62, 67, 77, 108, 122, 37, 60, 66,
  121, 42, 51, 126, 117, 114, 4, 90, 43, 52, 53, 113, 120, 72, 16, 49, 7, 79, 119,
  61, 22, 84, 9, 97, 91, 15, 21, 24, 46, 39, 93, 105, 65, 70, 125, 99, 17, 123,
];

/** The place, in a rising list of `count` ARFCNs, of the one that is used in a frame. */
export function hopIndex(frameNumber: number, hsn: number, maio: number, count: number): number {
  if (hsn === 0) return (frameNumber + maio) % count;
  const [t1, t2, t3] = [Math.floor(frameNumber / 1326) % 64, frameNumber % 26, frameNumber % 51];
  const mask = 2 ** (32 - Math.clz32(count)) - 1;
  const m = (t2 + RNTABLE[(hsn ^ t1) + t3]) & mask;
  return ((m < count ? m : m + (t3 & mask)) + maio) % count;
}

/** Carriers that hop among each other's frequencies in some timeslots. */
export interface HoppingGroup {
  readonly timeslots: readonly number[];
  readonly hsn: number;
  readonly carriers: readonly number[];
  /** One for each of `carriers`. Default: 0, 1, 2 and so on. */
  readonly maios?: readonly number[];
}

/** How one timeslot of one carrier hops. One that does not hop has a single carrier. */
export interface Sequence {
  readonly hsn: number;
  readonly maio: number;
  /** In the order of their ARFCNs. */
  readonly carriers: readonly number[];
}

/** `arfcns` has one entry for each carrier. A group hops only once all its carriers are tuned. */
export function sequenceOf(
  groups: readonly HoppingGroup[],
  arfcns: readonly (number | undefined)[],
  home: number,
  timeslot: number,
): Sequence {
  const group = groups.find((g) => g.timeslots.includes(timeslot) && g.carriers.includes(home));
  if (!group?.carriers.every((carrier) => arfcns[carrier] !== undefined)) {
    return { hsn: 0, maio: 0, carriers: [home] };
  }
  const place = group.carriers.indexOf(home);
  const carriers = group.carriers.toSorted((a, b) => arfcns[a]! - arfcns[b]!);
  return { hsn: group.hsn, maio: group.maios?.[place] ?? place, carriers };
}

export const carrierIn = ({ hsn, maio, carriers }: Sequence, frameNumber: number): number =>
  carriers[hopIndex(frameNumber, hsn, maio, carriers.length)];
