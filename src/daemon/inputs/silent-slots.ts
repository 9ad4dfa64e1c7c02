/**
 * A stream's silent timeslot gets no answers, so its transmitter would never hear of a pin, a
 * release or an expiry. This publishes a row for each slot whose weights are no longer those last
 * sent. It only reads the beamformer, so a replay gives the same answers.
 */
import { isDeepStrictEqual } from 'node:util';
import type { ChannelDetail } from '../../beamformer/snapshots.js';
import { TIMESLOTS } from '../../gsm/frames.js';
import type { RadioSettings } from '../../radio/gnuradio/settings.js';
import { BeamState, type WeightBatch } from '../../wire/batches.js';
import type { Feature } from '../feature.js';
import type { Hub } from '../hub.js';
import type { Sector } from '../sector.js';

/** How soon an expiry is published while other slots keep the frames going. */
const CHECK_EVERY_MS = 100;

interface Sent {
  frameNumber: number;
  /** The carrier, once a burst has named it. */
  arfcn?: number;
  /** By timeslot, which is a stream's channel number. Absent means the sector-wide weights. */
  readonly weights: (Float32Array | undefined)[];
}

function rowOf(
  slot: number,
  frameNumber: number,
  weights: Float32Array,
  channel?: ChannelDetail,
): WeightBatch {
  const figure = (value?: number | null): Float32Array => Float32Array.of(value ?? 0);
  return {
    antennas: weights.length / 2,
    channel: Uint32Array.of(slot),
    frameNumber: Uint32Array.of(frameNumber),
    timeslot: Uint32Array.of(slot),
    state: Uint32Array.of(BeamState[channel?.state ?? 'sector']),
    azimuthDeg: figure(channel?.azimuthDeg),
    powerDb: figure(channel?.powerDb),
    confidenceDb: figure(channel?.confidenceDb),
    levelDb: figure(channel?.levelDb),
    spreadDeg: figure(channel?.spreadDeg),
    gainDb: figure(channel?.gainDb),
    doubtful: Uint32Array.of(Number(channel?.doubtful ?? false)),
    detected: Uint32Array.of(0),
    weights,
  };
}

export function silentSlots(hub: Hub): Feature {
  const sent = new WeakMap<Sector, Sent>();

  const streamOf = (sector: Sector): RadioSettings | undefined =>
    hub.config.sectors.find(({ name }) => name === sector.name)?.gnuradio;

  /** Undefined unless a stream feeds the sector. */
  function sentOf(sector: Sector): Sent | undefined {
    if (!streamOf(sector)) return undefined;
    if (!sent.has(sector)) sent.set(sector, { frameNumber: 0, weights: [] });
    return sent.get(sector);
  }

  function publishChanges(sector: Sector): void {
    const last = sentOf(sector);
    if (!last) return;
    const wide = sector.beamformer.sectorWeights();
    // A channel that a pin has made does not know its carrier until its first burst.
    const arfcn = last.arfcn ?? streamOf(sector)?.arfcn;
    const isBeacon = sector.beamformer.settings.beaconArfcns.some((beacon) => beacon === arfcn);
    for (let slot = 0; slot < TIMESLOTS; slot++) {
      const channel = isBeacon ? undefined : sector.beamformer.channel(slot);
      const weights = channel?.weights ?? wide;
      if (isDeepStrictEqual(weights, last.weights[slot] ?? wide)) continue;
      last.weights[slot] = weights;
      hub.publish(sector, rowOf(slot, last.frameNumber, weights, channel));
    }
  }

  const timer = setInterval(() => hub.sectors.forEach(publishChanges), CHECK_EVERY_MS);
  return {
    onAnswer({ sector, batch }, { antennas, channel, frameNumber, weights }) {
      const last = sentOf(sector);
      if (!last) return;
      last.arfcn = batch.arfcn?.[0] ?? last.arfcn;
      channel.forEach((slot, row) => {
        if (slot >= TIMESLOTS) return;
        last.frameNumber = frameNumber[row];
        last.weights[slot] = weights.slice(2 * antennas * row, 2 * antennas * (row + 1));
      });
    },
    onControl: publishChanges,
    close: () => clearInterval(timer),
  };
}
