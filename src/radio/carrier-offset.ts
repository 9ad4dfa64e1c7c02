/** Where a carrier may lie in a stream. */

/** Half the width of a GSM carrier. */
const HALF_CARRIER_HZ = 100_000;

/** How far from where it is expected the framer finds a carrier. */
export const UNAIDED_OFFSET_HZ = 50_000;

/** The farthest from the centre that a whole carrier fits. */
export const mostOffsetHz = (sampleRateHz: number): number => sampleRateHz / 2 - HALF_CARRIER_HZ;

/** Why a carrier this far above the centre is not in the stream, if it is not. */
export function offsetProblem(offsetHz: number, sampleRateHz: number): string | undefined {
  const mostHz = mostOffsetHz(sampleRateHz);
  if (Math.abs(offsetHz) <= mostHz) return undefined;
  const kilohertz = (hz: number): number => Number((hz / 1000).toFixed(1));
  return (
    `a carrier ${kilohertz(offsetHz)} kHz from the centre lies outside a stream of ` +
    `${kilohertz(sampleRateHz)} kS/s, which holds them to ±${kilohertz(mostHz)} kHz`
  );
}
