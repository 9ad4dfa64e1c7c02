/** Asks of a daemon what five open pages and Prometheus do, while it is told to. */
import { get, type IncomingMessage } from 'node:http';
import { setPriority } from 'node:os';

const PAGES = 5;
const SCRAPE_EVERY_MS = 1000;

export interface Seen {
  lines: number;
  scrapes: number;
}

const url = process.argv[2];
const seen: Seen = { lines: 0, scrapes: 0 };
let streams: IncomingMessage[] = [];
let scraper: NodeJS.Timeout | undefined;

const open = (path: string): Promise<IncomingMessage> =>
  new Promise((resolve, reject) =>
    get(url + path, (response) =>
      response.statusCode === 200 ? resolve(response) : reject(new Error(`${path} was refused`)),
    ),
  );

const download = async (path: string): Promise<unknown> => (await open(path)).toArray();

async function openPage(channel: number): Promise<IncomingMessage> {
  for (const path of ['/', '/live.css', '/live.js']) await download(path);
  const stream = await open(`/api/v1/live?sector=main&channel=${channel}`);
  return stream.on('data', (chunk: Buffer) => (seen.lines += Number(chunk.at(-1) === 0x0a)));
}

async function scrape(): Promise<void> {
  await download('/metrics');
  seen.scrapes++;
}

// Browsers and Prometheus belong on other machines. Here they at least give way to the daemon.
setPriority(19);
process.on('message', async (watch: boolean) => {
  clearInterval(scraper);
  for (const stream of streams) stream.destroy();
  streams = [];
  if (watch) {
    for (let page = 0; page < PAGES; page++) streams.push(await openPage(25 * page));
    await scrape();
    scraper = setInterval(scrape, SCRAPE_EVERY_MS);
  }
  process.send!(seen);
});
process.on('disconnect', () => process.exit());
process.send!(seen);
