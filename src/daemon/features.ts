import { arrayWatch } from './array-watch.js';
import { controlApi } from './control-api.js';
import { coreMetrics } from './core-metrics.js';
import type { FeatureFactory } from './feature.js';
import { idleRelease } from './idle-release.js';
import { radioSources } from './radio/feature.js';
import { livePage } from './live/live-page.js';
import { ssfrRoute } from './ssfr-route.js';
import { statusRoutes } from './status-routes.js';
import { steeringMetrics } from './steering/steering-metrics.js';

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
