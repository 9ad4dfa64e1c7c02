/** How a route, a metric, an observer or a source of bursts joins the daemon. */
import type { Route } from './http/routes.js';
import type { Hub, Observer } from './hub.js';
import type { MetricDefinition } from './metrics/metric-definition.js';

export interface Feature extends Observer {
  readonly routes?: readonly Route[];
  readonly metrics?: readonly MetricDefinition[];
  /** Called in the reverse order of starting. */
  close?(): void | Promise<void>;
}

/** Runs once the weights socket is bound. An error stops the daemon from starting. */
export type FeatureFactory = (hub: Hub) => Feature | Promise<Feature>;
