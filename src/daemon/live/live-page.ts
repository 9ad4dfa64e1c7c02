/** The live page, and the stream that it and `beamd watch` follow. */
import { loadAsset, type AssetName } from '../../web/assets.js';
import { LIVE_PATH, type LiveQuery } from '../../web/snapshot.js';
import type { Feature } from '../feature.js';
import type { Hub } from '../hub.js';
import { HttpError, type Route, wholeNumber } from '../http/routes.js';
import { TRAFFIC_PERIOD_MS } from '../metrics/traffic.js';
import { MAX_VIEWERS, Viewers } from './viewers.js';

/** The browser itself then refuses any request that leaves the daemon. */
const POLICY =
  "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:";

function assetRoute(path: string, name: AssetName, type: string): Route {
  const headers = { 'content-type': `${type}; charset=utf-8`, 'content-security-policy': POLICY };
  return {
    method: 'GET',
    path,
    async handle({ response }) {
      const bytes = await loadAsset(name);
      response.writeHead(200, headers).end(bytes);
    },
  };
}

function queryOf(hub: Hub, query: URLSearchParams): LiveQuery {
  const [name, channel] = [query.get('sector'), query.get('channel')];
  const sector = name === null ? undefined : hub.sector(name);
  if (name !== null && !sector) throw new HttpError(404, hub.noSuchSector(name));
  return {
    sector: sector?.name,
    channel: channel === null ? undefined : wholeNumber('channel', channel),
  };
}

export function livePage(hub: Hub): Feature {
  const timer = setInterval(() => {
    for (const sector of hub.sectors) sector.traffic.close(performance.now(), sector.counts());
  }, TRAFFIC_PERIOD_MS);
  const viewers = new Viewers(hub);

  return {
    routes: [
      assetRoute('/', 'live.html', 'text/html'),
      assetRoute('/live.js', 'live.js', 'text/javascript'),
      assetRoute('/live.css', 'live.css', 'text/css'),
      {
        method: 'GET',
        path: `/${LIVE_PATH}`,
        handle: ({ query, response }) => viewers.add(queryOf(hub, query), response),
      },
    ],
    metrics: [
      {
        name: 'beamd_viewers',
        type: 'gauge',
        help: `Open live pages and runs of \`beamd watch\`, at most ${MAX_VIEWERS}.`,
        read: () => [[viewers.count]],
      },
      {
        name: 'beamd_viewers_turned_away_total',
        type: 'counter',
        help: 'Viewers dropped as `slow`, or refused because the places were `full`.',
        labels: ['reason'],
        read: () => Object.entries(viewers.turnedAway).map(([reason, count]) => [count, reason]),
      },
    ],
    close() {
      clearInterval(timer);
      viewers.close();
    },
  };
}
