import { arrayWatch } from './metrics/array-watch.js';
import { controlApi } from './http/control-api.js';
import { coreMetrics } from './metrics/core-metrics.js';
import type { FeatureFactory } from './feature.js';
import { idleRelease } from './idle-release.js';
import { radioSources } from './inputs/radios.js';
import { livePage } from './live/live-page.js';
import { ssfrRoute } from './http/ssfr-route.js';
import { statusRoutes } from './http/status-routes.js';
import { steeringMetrics } from './metrics/steering-metrics.js';

/** What every daemon has. Those that a flag turns on are passed to `startDaemon`. */
export const STANDARD_FEATURES: readonly FeatureFactory[] = [
  coreMetrics,
  statusRoutes,
  controlApi,
  ssfrRoute,
  idleRelease,
  arrayWatch,
  steeringMetrics,
  livePage,
  radioSources,
];
