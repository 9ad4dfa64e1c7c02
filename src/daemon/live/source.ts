/** What the HTTP thread reads for the live stream. */
import type { Feature } from '../feature.js';
import type { LiveSource } from '../http/questions.js';
import { sectorOf } from '../http/routes.js';
import type { Hub } from '../hub.js';
import { TRAFFIC_PERIOD_MS } from '../metrics/traffic.js';
import { chosenOf, snapshotOf } from './snapshots.js';

export function liveSource(hub: Hub): LiveSource {
  return {
    sectors: () => hub.sectors.map(({ name }) => name),
    sectorName: (sector) => sectorOf(hub, { params: { sector } }).name,
    snapshot(name) {
      const sector = hub.sector(name);
      return sector ? snapshotOf(hub, sector) : null;
    },
    chosen(name, channel) {
      const sector = hub.sector(name);
      return sector ? chosenOf(sector, channel) : null;
    },
  };
}

/** The rates and latencies in a snapshot are those of the last whole period. */
export function trafficPeriods(hub: Hub): Feature {
  const timer = setInterval(() => {
    for (const sector of hub.sectors) sector.traffic.close(performance.now(), sector.counts());
  }, TRAFFIC_PERIOD_MS);
  return { close: () => clearInterval(timer) };
}
