/** Adds `size`·j^quarterTurns times `lanes` values of [re, im] pairs, as GMSK turns each symbol. */
export function addTurned(
  out: Float32Array | Float64Array,
  at: number,
  vectors: Float32Array | Float64Array,
  from: number,
  lanes: number,
  size: number,
  quarterTurns: number,
): void {
  const swap = quarterTurns & 1;
  const reSize = (quarterTurns + 1) & 2 ? -size : size;
  const imSize = quarterTurns & 2 ? -size : size;
  for (let lane = 0; lane < lanes; lane += 2) {
    out[at + lane] += reSize * vectors[from + lane + swap];
    out[at + lane + 1] += imSize * vectors[from + lane + 1 - swap];
  }
}
