/** Those who follow the live stream, and the limits that keep them from delaying the weights. */
import type { ServerResponse } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { type LiveQuery, SNAPSHOT_INTERVAL_MS } from '../../web/snapshot.js';
import type { Hub } from '../hub.js';
import { newPace, type Pace } from '../http/pace.js';
import { HttpError } from '../http/routes.js';
import type { Sector } from '../sector.js';
import { chosenOf, snapshotOf } from './snapshots.js';

export const MAX_VIEWERS = 16;
/** A viewer whose connection takes nothing for this long is dropped. */
const STUCK_MS = 2000;

interface Viewer extends LiveQuery {
  readonly response: ServerResponse;
  /** When it was last found to have taken all that was written. */
  clearMs: number;
}

export class Viewers {
  readonly turnedAway = { slow: 0, full: 0 };
  readonly #viewers = new Set<Viewer>();
  #serving = false;

  constructor(private readonly hub: Hub) {}

  get count(): number {
    return this.#viewers.size;
  }

  /** Takes over the response. Its first line comes with the next round, like everyone's. */
  add(query: LiveQuery, response: ServerResponse): void {
    if (this.#viewers.size >= MAX_VIEWERS) {
      this.turnedAway.full++;
      throw new HttpError(503, `the daemon already has its ${MAX_VIEWERS} viewers`);
    }
    response.writeHead(200, {
      'content-type': 'application/x-ndjson; charset=utf-8',
      // Asks nginx to pass each line on at once.
      'x-accel-buffering': 'no',
    });
    if (response.req.method === 'HEAD') return void response.end();
    response.flushHeaders();
    const viewer = { ...query, response, clearMs: performance.now() };
    this.#viewers.add(viewer);
    response.on('close', () => this.#viewers.delete(viewer));
    if (!this.#serving) void this.#serve();
  }

  close(): void {
    for (const viewer of this.#viewers) this.#drop(viewer);
  }

  #drop(viewer: Viewer): void {
    this.#viewers.delete(viewer);
    viewer.response.destroy();
  }

  /** However viewers come and go, a round starts no sooner than an interval after the last. */
  async #serve(): Promise<void> {
    this.#serving = true;
    while (this.#viewers.size > 0) {
      const interval = sleep(SNAPSHOT_INTERVAL_MS, undefined, { ref: false });
      await this.#round().catch((error: Error) =>
        this.hub.warn('live', `the live stream failed: ${error.message}`),
      );
      await interval;
    }
    this.#serving = false;
  }

  async #round(): Promise<void> {
    const pace = newPace();
    const ready = this.#readyViewers();
    for (const sector of this.hub.sectors) {
      const audience = ready.filter((viewer) => (viewer.sector ?? sector.name) === sector.name);
      if (audience.length > 0) await this.#show(sector, audience, pace);
    }
  }

  /** Nothing queues for a viewer: while it has not taken one round, it misses the next. */
  #readyViewers(): Viewer[] {
    const nowMs = performance.now();
    for (const viewer of this.#viewers) {
      if (viewer.response.writableLength === 0) viewer.clearMs = nowMs;
      const stuck = nowMs - viewer.clearMs > STUCK_MS;
      if (stuck) this.turnedAway.slow++;
      const orphaned = viewer.sector !== undefined && !this.hub.sector(viewer.sector);
      if (stuck || orphaned) this.#drop(viewer);
    }
    return [...this.#viewers].filter(({ clearMs }) => clearMs === nowMs);
  }

  /** Sends each a `LiveLine`. All but its chosen channel is encoded once for them all. */
  async #show(sector: Sector, audience: readonly Viewer[], pace: Pace): Promise<void> {
    const snapshot = await snapshotOf(this.hub, sector, pace);
    await pace();
    const sectors = this.hub.sectors.map(({ name }) => name);
    const shared = Buffer.from(`${JSON.stringify({ sectors, snapshot }).slice(0, -1)},"chosen":`);
    const endings = new Map<number | undefined, string>([[undefined, 'null}\n']]);
    for (const { channel, response } of audience) {
      await pace();
      if (channel !== undefined && !endings.has(channel)) {
        const chosen = await chosenOf(sector, channel, pace);
        await pace();
        endings.set(channel, `${JSON.stringify(chosen)}}\n`);
        await pace();
      }
      response.cork();
      response.write(shared);
      response.write(endings.get(channel));
      response.uncork();
    }
  }
}
