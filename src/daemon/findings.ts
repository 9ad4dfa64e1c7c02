/** Each sector's findings as a route and a metric, and in the log when they come and go. */
import { type Finding, identityOf } from '../findings/finding.js';
import type { Feature } from './feature.js';
import { sectorOf } from './http/routes.js';
import type { Hub } from './hub.js';
import { sectorMetric } from './metrics/metric-definition.js';
import type { Sector } from './sector.js';

const CHECK_EVERY_MS = 250;

export function findingsWatch(hub: Hub): Feature {
  const logged = new WeakMap<Sector, Map<string, Finding>>();

  function logChanges(sector: Sector): void {
    const before = logged.get(sector) ?? new Map<string, Finding>();
    const now = new Map(sector.beamformer.findings().map((each) => [identityOf(each), each]));
    logged.set(sector, now);
    for (const [identity, { code, elements }] of before) {
      if (!now.has(identity))
        hub.log.info({ sector: sector.name, code, elements }, `${code} no longer holds`);
    }
    for (const [identity, { code, elements, message }] of now) {
      if (!before.has(identity)) hub.log.warn({ sector: sector.name, code, elements }, message);
    }
  }

  hub.sectors.forEach(logChanges);
  const timer = setInterval(() => hub.sectors.forEach(logChanges), CHECK_EVERY_MS);
  return {
    routes: [
      {
        method: 'GET',
        path: '/api/v1/sectors/:sector/findings',
        handle: (call) => ({ findings: sectorOf(hub, call).beamformer.findings() }),
      },
    ],
    metrics: [
      sectorMetric(
        hub,
        'finding',
        '1 while a [finding](findings.md) holds. One that does not has no series.',
        ({ beamformer }) => beamformer.findings().map(({ code }) => [1, code]),
        ['code'],
      ),
    ],
    close: () => clearInterval(timer),
  };
}
