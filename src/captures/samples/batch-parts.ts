import { bufferOf } from '../bytes/byte-source.js';
import type { CapturedBursts } from '../capture.js';

function rowsOf(column: ArrayLike<number>, from: number, to: number): number[] {
  return column.length > 1
    ? Array.prototype.slice.call<ArrayLike<number>, [number, number], number[]>(column, from, to)
    : Array.from(column);
}

/** The rows from `from` up to `to`, whose samples are a view of the whole's. */
function partOf(whole: CapturedBursts, from: number, to: number): CapturedBursts {
  const { sector, batch, trueAzimuthDeg, raised, placed } = whole;
  if (to - from === batch.channel.length) return whole;
  const burstBytes = batch.samples.byteLength / batch.channel.length;
  return {
    sector,
    raised,
    placed,
    trueAzimuthDeg: trueAzimuthDeg && rowsOf(trueAzimuthDeg, from, to),
    batch: {
      ...batch,
      channel: rowsOf(batch.channel, from, to),
      frameNumber: rowsOf(batch.frameNumber, from, to),
      timeslot: rowsOf(batch.timeslot, from, to),
      tsc: batch.tsc && rowsOf(batch.tsc, from, to),
      arfcn: batch.arfcn && rowsOf(batch.arfcn, from, to),
      downlinkArfcn: batch.downlinkArfcn && rowsOf(batch.downlinkArfcn, from, to),
      newCall: batch.newCall && rowsOf(batch.newCall, from, to),
      samples: bufferOf(batch.samples).subarray(from * burstBytes, to * burstBytes),
    },
  };
}

/** A part for each run of rows with one frame number, as a front end would send them. */
export function* splitByFrame(whole: CapturedBursts): Generator<CapturedBursts> {
  const { channel, frameNumber } = whole.batch;
  for (let from = 0, to = 1; to <= channel.length; to++) {
    const same = frameNumber.length === 1 || frameNumber[to] === frameNumber[from];
    if (to < channel.length && same) continue;
    yield partOf(whole, from, to);
    from = to;
  }
}
