/** What the uplink and the downlink share. */
import type { Calls } from './calls.js';
import type { StreamClock } from './clock.js';
import type { TrxConfig } from './config.js';
import type { Counters } from './counters.js';
import type { DownlinkQueue } from './downlink-queue.js';
import type { Air } from './native.js';
import type { Steering } from './steering.js';
import type { Cell } from './trxc.js';

export const BEACON = 0;

export interface Station {
  readonly config: TrxConfig;
  readonly counters: Counters;
  readonly cell: Cell;
  readonly calls: Calls;
  readonly queue: DownlinkQueue;
  readonly steering: Steering;
}

/** The streams of a flowgraph that runs. */
export interface Run {
  readonly air: Air;
  readonly clock: StreamClock;
}

/** Mobiles measure the beacon in any slot, so a beam there would sway their choice of cell. */
export const isSteerable = (config: TrxConfig, carrier: number): boolean =>
  carrier !== BEACON || config.steer_beacon;
