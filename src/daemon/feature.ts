/** How a route, a metric, an observer or a source of bursts joins the daemon. */
import type { BurstBatch, WeightBatch } from '../wire/batches.js';
import type { ControlEvent } from '../beamformer/control-events.js';
import type { Hub, Ticket } from './hub.js';
import type { MetricDefinition } from './metrics/metric-definition.js';
import type { Route } from './http/routes.js';
import type { Sector } from './sector.js';

export interface Feature {
  readonly routes?: readonly Route[];
  readonly metrics?: readonly MetricDefinition[];
  /**
   * Runs just after the weights went out, and delays the next message, so keep it short.
   * `bursts.samples` and the ticket's bytes last only for the call: copy what must be kept.
   */
  onBatch?(sector: Sector, bursts: BurstBatch, weights: WeightBatch, ticket: Ticket): void;
  /** Runs just after an event was applied. A sector that a reload adds starts with a `reconfigure`. */
  onControl?(sector: Sector, event: ControlEvent): void;
  /** Has a second at most, after which the process ends. */
  close?(): void | Promise<void>;
}

/** Runs once the weights socket is bound. An error stops the daemon from starting. */
export type FeatureFactory = (hub: Hub) => Feature | Promise<Feature>;
