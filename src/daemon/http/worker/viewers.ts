/** Those who follow the live stream, and the limits that keep them from delaying the weights. */
import type { ServerResponse } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { type LiveQuery, SNAPSHOT_INTERVAL_MS } from '../../../web/snapshot.js';
import type { MetricDefinition } from '../../metrics/metric-definition.js';
import type { Ask } from '../questions.js';
import { HttpError } from '../routes.js';

const MAX_VIEWERS = 16;
/** A viewer whose connection takes nothing for this long is dropped. */
const STUCK_MS = 2000;

interface Viewer extends LiveQuery {
  readonly response: ServerResponse;
  /** When it was last found to have taken all that was written. */
  clearMs: number;
}

export class Viewers {
  readonly metrics: readonly MetricDefinition[] = [
    {
      name: 'beamd_viewers',
      type: 'gauge',
      help: `Open live pages and runs of \`beamd watch\`, at most ${MAX_VIEWERS}.`,
      read: () => [[this.#viewers.size]],
    },
    {
      name: 'beamd_viewers_turned_away_total',
      type: 'counter',
      help: 'Viewers dropped as `slow`, or refused because the places were `full`.',
      labels: ['reason'],
      read: () => Object.entries(this.#turnedAway).map(([reason, count]) => [count, reason]),
    },
  ];
  readonly #turnedAway = { slow: 0, full: 0 };
  readonly #viewers = new Set<Viewer>();
  #serving = false;

  constructor(private readonly ask: Ask) {}

  /** Takes over the response. Its first line comes with the next round, like everyone's. */
  add(query: LiveQuery, response: ServerResponse): void {
    // It may have left while the main thread was asked.
    if (response.destroyed) return;
    if (this.#viewers.size >= MAX_VIEWERS) {
      this.#turnedAway.full++;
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

  #drop(viewer: Viewer): void {
    this.#viewers.delete(viewer);
    viewer.response.destroy();
  }

  /** However viewers come and go, a round starts no sooner than an interval after the last. */
  async #serve(): Promise<void> {
    this.#serving = true;
    while (this.#viewers.size > 0) {
      const interval = sleep(SNAPSHOT_INTERVAL_MS);
      await this.#round().catch((error: Error) =>
        this.ask('warn', 'live', `the live stream failed: ${error.message}`),
      );
      await interval;
    }
    this.#serving = false;
  }

  async #round(): Promise<void> {
    const sectors = await this.ask('sectors');
    const ready = this.#readyViewers(sectors);
    for (const sector of sectors) {
      const audience = ready.filter((viewer) => (viewer.sector ?? sector) === sector);
      if (audience.length > 0) await this.#show(sectors, sector, audience);
    }
  }

  /** Nothing queues for a viewer: while it has not taken one round, it misses the next. */
  #readyViewers(sectors: readonly string[]): Viewer[] {
    const nowMs = performance.now();
    for (const viewer of this.#viewers) {
      if (viewer.response.writableLength === 0) viewer.clearMs = nowMs;
      const stuck = nowMs - viewer.clearMs > STUCK_MS;
      if (stuck) this.#turnedAway.slow++;
      const orphaned = viewer.sector !== undefined && !sectors.includes(viewer.sector);
      if (stuck || orphaned) this.#drop(viewer);
    }
    return [...this.#viewers].filter(({ clearMs }) => clearMs === nowMs);
  }

  /**
   * Sends each a `LiveLine`. All but its chosen channel is encoded once for them all. One question
   * is asked at a time, so that bursts come between.
   */
  async #show(sectors: string[], sector: string, audience: readonly Viewer[]): Promise<void> {
    const snapshot = await this.ask('snapshot', sector);
    if (!snapshot) return;
    const shared = Buffer.from(`${JSON.stringify({ sectors, snapshot }).slice(0, -1)},"chosen":`);
    const endings = new Map<number | undefined, string>([[undefined, 'null}\n']]);
    for (const { channel, response } of audience) {
      if (channel !== undefined && !endings.has(channel)) {
        endings.set(channel, `${JSON.stringify(await this.ask('chosen', sector, channel))}}\n`);
      }
      response.cork();
      response.write(shared);
      response.write(endings.get(channel));
      response.uncork();
    }
  }
}
