/** Feeds a recorder with everything that a replay needs to give the same weights. */
import { basename } from 'node:path';
import {
  Recorder,
  type RecorderCounters,
  type RecorderOptions,
} from '../captures/writing/recorder/recorder.js';
import { encodeBursts } from '../wire/burst-codec.js';
import type { FeatureFactory } from './feature.js';
import { RECENT_PERIODS, TRAFFIC_PERIOD_MS } from './metrics/traffic.js';
import type { Sector } from './sector.js';

const COUNTERS: Record<keyof RecorderCounters, [name: string, help: string]> = {
  messagesWritten: ['messages', 'messages that are on the disk with their weights.'],
  messagesDropped: ['dropped', 'messages and events not recorded because the disk was too slow.'],
  messagesFailed: ['failed', 'messages and events not recorded because a write failed.'],
  bytesWritten: ['bytes', 'bytes written.'],
  filesStarted: ['files', 'files started.'],
  filesDropped: ['files_deleted', 'old files deleted to stay under `--record-max-gb`.'],
};

/** As long as the page remembers other losses. */
const FAILING_MS = RECENT_PERIODS * TRAFFIC_PERIOD_MS;

export function recording(options: Omit<RecorderOptions, 'simd' | 'onError'>): FeatureFactory {
  return async (hub) => {
    const recorder = await Recorder.start({
      ...options,
      simd: hub.sectors[0].beamformer.simd,
      onError: (message) => hub.log.error(message),
    });
    hub.log.info({ path: recorder.path }, 'recording');
    hub.recording = () => {
      const { bytesWritten, messagesDropped, messagesFailed } = recorder.counters();
      return {
        file: basename(recorder.path),
        bytes: bytesWritten,
        lost: messagesDropped + messagesFailed,
        failing: performance.now() - recorder.lastTroubleMs < FAILING_MS,
      };
    };
    /** The sectors that the recording knows, each with the bearing that it was last told. */
    const known = new WeakMap<Sector, number | undefined>();
    const noteBearing = (sector: Sector): void => {
      if (known.get(sector) !== sector.bearingDeg) recorder.bearing(sector.name, sector.bearingDeg);
      known.set(sector, sector.bearingDeg);
    };
    const introduce = (sector: Sector): void => {
      recorder.configuration(sector.name, sector.beamformer.settings);
      noteBearing(sector);
    };
    hub.sectors.forEach(introduce);
    return {
      metrics: Object.entries(COUNTERS).map(([key, [name, help]]) => ({
        name: `beamd_record_${name}_total`,
        type: 'counter',
        help: `With \`--record\`: ${help}`,
        read: () => [[recorder.counters()[key as keyof RecorderCounters]]],
      })),
      onAnswer({ sector, batch, bytes, sequence, token }, _weights, reply) {
        const { name, bearingDeg } = sector;
        // A reload that changes only this is no event of the beamformer's.
        if (known.get(sector) !== bearingDeg) noteBearing(sector);
        recorder.exchange(
          name,
          bytes ?? encodeBursts(batch, { sector: name, sequence, token }),
          reply,
        );
      },
      onControl(sector, event) {
        if (known.has(sector)) recorder.control(sector.name, event);
        else introduce(sector);
      },
      close: () => recorder.close(),
    };
  };
}
