/** Puts a daemon together, and takes it apart again. */
import { packageVersion } from '../text/version.js';
import { isLoopback, parseHostPort } from './config/addresses.js';
import { type DaemonConfig, loadConfig } from './config/load.js';
import { reload } from './config/reload.js';
import type { Feature, FeatureFactory } from './feature.js';
import { controlApi } from './http/control-api.js';
import type { Route } from './http/routes.js';
import { listenHttp } from './http/server.js';
import { ssfrRoute } from './http/ssfr-route.js';
import { Hub } from './hub.js';
import { idleRelease } from './inputs/idle-release.js';
import { radioSources } from './inputs/radios.js';
import { silentSlots } from './inputs/silent-slots.js';
import { uplinkSource } from './inputs/uplink.js';
import { liveSource, trafficPeriods } from './live/source.js';
import { createLog, type Logger } from './log.js';
import { findingsWatch } from './findings.js';
import { arrayWatch } from './metrics/array-watch.js';
import { coreMetrics } from './metrics/core-metrics.js';
import type { MetricDefinition } from './metrics/metric-definition.js';
import { steeringMetrics } from './metrics/steering-metrics.js';
import { bindSocket, checkExposure, createSockets, watchClients } from './sockets.js';

/** What every daemon has. Those that a flag turns on are passed to `startDaemon`. */
const STANDARD_FEATURES: readonly FeatureFactory[] = [
  coreMetrics,
  controlApi,
  ssfrRoute,
  idleRelease,
  arrayWatch,
  findingsWatch,
  steeringMetrics,
  trafficPeriods,
  radioSources,
  silentSlots,
];

export interface Daemon {
  /** The endpoints as bound, so with the port that the system chose for port 0. */
  readonly uplink: string;
  readonly weights: string;
  /** Such as `http://127.0.0.1:9610`. */
  readonly url: string;
  readonly hub: Hub;
  readonly metrics: readonly MetricDefinition[];
  /** Puts what `load` gives in force. False: that failed, the log says why, and nothing changed. */
  reload(load: () => Promise<DaemonConfig>): Promise<boolean>;
  close(): Promise<void>;
}

export interface DaemonExtras {
  /** These observe before the standard ones, so a recorder sees a batch before what it causes. */
  readonly features?: readonly FeatureFactory[];
  readonly log?: Logger;
}

/** Free ports on loopback, for a daemon that must not collide with another. */
export const PRIVATE_ADDRESSES = {
  uplink: 'tcp://127.0.0.1:0',
  weights: 'tcp://127.0.0.1:0',
  http: '127.0.0.1:0',
} as const;

function announce({ hub, uplink, weights, url }: Daemon): void {
  const { config, log, sectors } = hub;
  const { simd } = sectors[0].beamformer;
  const names = sectors.map(({ name }) => name);
  log.info(
    {
      version: packageVersion(),
      simd,
      sectors: names,
      curve: Boolean(config.curve),
      uplink,
      weights,
      url,
    },
    'listening',
  );
  if (config.token === undefined && !isLoopback(parseHostPort(config.http)!.host)) {
    log.warn('HTTP listens beyond loopback with no token, so calls that change state are refused');
  }
}

/** Resolves once everything listens. What `settings` leaves out has its default. */
export async function startDaemon(
  settings: Partial<DaemonConfig> = {},
  extras: DaemonExtras = {},
): Promise<Daemon> {
  const config = { ...loadConfig(), ...settings };
  checkExposure(config);
  const log = extras.log ?? createLog(config.logLevel);
  const sockets = createSockets(config);
  const routes: Route[] = [];
  const metrics: MetricDefinition[] = [];
  const parts: Pick<Feature, 'close'>[] = [sockets.uplink, sockets.weights];

  /** In the reverse order of starting, so sources stop before what they feed. */
  async function close(): Promise<void> {
    const failures: unknown[] = [];
    for (const part of parts.splice(0).reverse()) {
      try {
        await part.close?.();
      } catch (error) {
        failures.push(error);
      }
    }
    if (failures.length > 0) throw failures[0];
  }

  try {
    const hub = new Hub(config, log, sockets.weights);
    const add = (feature: Feature): void => {
      parts.push(feature);
      routes.push(...(feature.routes ?? []));
      metrics.push(...(feature.metrics ?? []));
      if ('onAnswer' in feature || 'onControl' in feature) hub.observers.push(feature);
    };
    add(watchClients(hub, sockets));
    const weights = await bindSocket(sockets.weights, 'weights', config.weights);
    const uplink = await bindSocket(sockets.uplink, 'uplink', config.uplink);
    // Bind every port first, so that a daemon that cannot start leaves no recording behind.
    const http = await listenHttp(hub, { routes, metrics, live: liveSource(hub) });
    parts.push(http);
    for (const create of [...(extras.features ?? []), ...STANDARD_FEATURES]) add(await create(hub));
    add(uplinkSource(hub, sockets.uplink));
    hub.ready = true;
    parts.push({ close: () => void (hub.ready = false) });
    const daemon = {
      uplink,
      weights,
      url: `http://${http.address}`,
      hub,
      metrics,
      close,
      reload: (load: () => Promise<DaemonConfig>) => reload(hub, load),
    };
    announce(daemon);
    return daemon;
  } catch (error) {
    await close().catch(() => undefined);
    throw error;
  }
}
