/** Blocking and carried traffic. Zetterberg 3.A. */

/** The share of calls that find every channel busy: (3.22), as a recursion that cannot overflow. */
export function erlangB(offeredErlangs: number, channels: number): number {
  let blocking = 1;
  for (let n = 1; n <= channels; n++) {
    blocking = (offeredErlangs * blocking) / (n + offeredErlangs * blocking);
  }
  return blocking;
}

/** The mean number of calls in progress when this share is blocked. Zetterberg (3.23). */
export function carriedErlangs(channels: number, blocking: number): number {
  let [low, high] = [0, channels];
  for (let step = 0; step < 60; step++) {
    const carried = (low + high) / 2;
    if (erlangB(carried / (1 - blocking), channels) > blocking) high = carried;
    else low = carried;
  }
  return low;
}
