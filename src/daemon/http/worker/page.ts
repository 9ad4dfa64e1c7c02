/** The live page, and the stream that it and `beamd watch` follow. */
import { type AssetName, readAsset } from '../../../web/assets.js';
import { LIVE_PATH } from '../../../web/snapshot.js';
import type { Ask } from '../questions.js';
import { wholeNumber } from '../routes.js';
import { type Endpoint, send } from './exchange.js';
import type { Viewers } from './viewers.js';

/** The browser itself then refuses any request that leaves the daemon. */
const POLICY =
  "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:";

const asset = (path: string, name: AssetName, type: string): Endpoint => ({
  method: 'GET',
  path,
  respond: ({ response }) =>
    send(response.setHeader('content-security-policy', POLICY), type, readAsset(name)),
});

export const pageEndpoints = (ask: Ask, viewers: Viewers): Endpoint[] => [
  asset('/', 'live.html', 'text/html'),
  asset('/live.js', 'live.js', 'text/javascript'),
  asset('/live.css', 'live.css', 'text/css'),
  {
    method: 'GET',
    path: `/${LIVE_PATH}`,
    async respond({ query, response }) {
      const [name, number] = [query.get('sector'), query.get('channel')];
      const sector = name === null ? undefined : await ask('sectorName', name);
      const channel = number === null ? undefined : wholeNumber('channel', number);
      viewers.add({ sector, channel }, response);
    },
  },
];
