/** Who has a timeslot in each frame (3GPP TS 45.002, clause 7). */

/** A frame that belongs to no call: common, packet or idle. Otherwise it has a sub-channel. */
export const SHARED = -1;
/** An uplink frame that is open to access bursts. */
export const RANDOM_ACCESS = -2;
export const MAX_SUBCHANNELS = 8;

export interface Multiframe {
  /** Both give a sub-channel, whose SACCH counts as its own, or one of the constants above. */
  downlink(frameNumber: number): number;
  uplink(frameNumber: number): number;
  /** A channel that sends nothing for longer has ended. Even in DTX it has its SACCH. */
  readonly longestPause: number;
}

/** Lets one burst of the SACCH go missing. */
const TRAFFIC_PAUSE = 52;
const CONTROL_PAUSE = 102;
/** A control block's uplink follows its downlink by this many frames. */
const UPLINK_LAG = 15;
const BLOCK_FRAMES = 4;

function traffic(subchannelAt: (frame: number) => number): Multiframe {
  const either = (frameNumber: number): number => subchannelAt(frameNumber % 26);
  return { downlink: either, uplink: either, longestPause: TRAFFIC_PAUSE };
}

function halfRate(frame: number): number {
  if (frame === 12 || frame === 25) return frame === 12 ? 0 : 1;
  return (frame % 13) % 2;
}

/** From the first downlink frame of each sub-channel's blocks: SDCCH of 51, and SACCH of 102. */
function control(
  sdcch: readonly number[],
  sacch: readonly number[],
  isRach: (frame: number) => boolean,
): Multiframe {
  const owners = new Int8Array(102).fill(SHARED);
  sdcch.forEach((first, subchannel) => {
    for (const start of [first, first + 51, sacch[subchannel]]) {
      owners.fill(subchannel, start, start + BLOCK_FRAMES);
    }
  });
  return {
    downlink: (frameNumber) => owners[frameNumber % 102],
    uplink: (frameNumber) =>
      isRach(frameNumber % 51) ? RANDOM_ACCESS : owners[(frameNumber + 102 - UPLINK_LAG) % 102],
    longestPause: CONTROL_PAUSE,
  };
}

const TCH_F = [25, 12].map((idle) => traffic((frame) => (frame === idle ? SHARED : 0)));
const TCH_H = traffic(halfRate);
const CCCH = control([], [], () => true);
const SDCCH_4 = control(
  [22, 26, 32, 36],
  [42, 46, 93, 97],
  (frame) => [4, 5, 45, 46].includes(frame) || (frame >= 14 && frame <= 36),
);
const SDCCH_8 = control(
  [0, 4, 8, 12, 16, 20, 24, 28],
  [32, 36, 40, 44, 83, 87, 91, 95],
  () => false,
);
/** A packet block carries uplink grants for other mobiles, so it is no one mobile's. */
const PDCH: Multiframe = {
  downlink: () => SHARED,
  uplink: (frameNumber) => (frameNumber % 26 === 12 ? RANDOM_ACCESS : SHARED),
  longestPause: 0,
};

/** The types of `SETSLOT` that turn a timeslot off. */
export const isOff = (type: number): boolean => type === 0 || type === 8;

/** Undefined for a type of `SETSLOT` that is off, or unknown. */
export function multiframeOf(type: number, timeslot: number): Multiframe | undefined {
  const types: Record<number, Multiframe> = {
    1: TCH_F[timeslot % 2],
    2: TCH_H,
    3: TCH_H,
    4: CCCH,
    5: SDCCH_4,
    6: CCCH,
    7: SDCCH_8,
    13: PDCH,
  };
  return types[type];
}

/** The daemon's number for a logical channel. It reads as carrier, timeslot and sub-channel. */
export const channelNumber = (home: number, timeslot: number, subchannel: number): number =>
  100 * home + 10 * timeslot + subchannel;

export const homeOf = (channel: number): number => Math.floor(channel / 100);
