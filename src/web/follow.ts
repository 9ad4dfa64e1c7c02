/** A client of the live stream that reconnects by itself. It runs in a browser and in Node. */
import { LIVE_PATH, type LiveLine, type LiveQuery } from './snapshot.js';

const RETRY_MS = 1000;
/** A connection can die silently, or lag so far that old lines look new. */
const PATIENCE_MS = 5000;
const MAX_LINE_CHARACTERS = 1 << 20;

export interface LinkProblem {
  readonly problem: string;
  /** Where the daemon answered, but not with the stream. */
  readonly status?: number;
}

export function parseLiveLine(text: string): LiveLine {
  try {
    const line = JSON.parse(text) as LiveLine;
    const { channels, branches, warnings } = line.snapshot;
    if ([line.sectors, channels, branches, warnings].every(Array.isArray)) return line;
  } catch {
    // Reported below, like any other line that is not a snapshot.
  }
  throw new Error(`expected a snapshot of beamd, got ${JSON.stringify(text.slice(0, 40))}`);
}

async function* linesOf(
  body: ReadableStream<Uint8Array>,
  signal: AbortSignal,
): AsyncGenerator<string> {
  const reader = body.getReader();
  // Node's fetch can leave a read waiting for ever if it is aborted just as the body ends.
  signal.addEventListener('abort', () => void reader.cancel().catch(() => undefined));
  const decoder = new TextDecoder();
  let pending = '';
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const lines = (pending + decoder.decode(chunk.value, { stream: true })).split('\n');
    pending = lines.pop() ?? '';
    if (pending.length > MAX_LINE_CHARACTERS) throw new Error('a line is too long for a snapshot');
    yield* lines;
  }
  signal.throwIfAborted();
}

export async function refusalOf(response: Response): Promise<LinkProblem> {
  const answer = (await response.json().catch(() => null)) as { error?: unknown } | null;
  const { status } = response;
  return { problem: typeof answer?.error === 'string' ? answer.error : `HTTP ${status}`, status };
}

async function* connection(url: URL, stop: AbortSignal): AsyncGenerator<LiveLine | LinkProblem> {
  const link = new AbortController();
  const close = (): void => link.abort();
  const expire = (): void => link.abort(new Error('the daemon does not answer'));
  let watchdog = setTimeout(expire, PATIENCE_MS);
  stop.addEventListener('abort', close);
  try {
    const response = await fetch(url, { signal: link.signal });
    if (!response.ok || !response.body) return void (yield await refusalOf(response));
    let leastDelayMs = Infinity;
    for await (const text of linesOf(response.body, link.signal)) {
      const line = parseLiveLine(text);
      const delayMs = performance.now() - 1000 * line.snapshot.uptime_s;
      leastDelayMs = Math.min(leastDelayMs, delayMs);
      if (delayMs - leastDelayMs > PATIENCE_MS) throw new Error('the link has fallen behind');
      clearTimeout(watchdog);
      yield line;
      watchdog = setTimeout(expire, PATIENCE_MS);
    }
    yield { problem: 'the daemon closed the connection' };
  } catch (error) {
    // Whatever fails in the network, fetch reports it as a TypeError.
    const plain = error instanceof Error && !(error instanceof TypeError);
    if (!stop.aborted) yield { problem: plain ? error.message : 'the daemon cannot be reached' };
  } finally {
    clearTimeout(watchdog);
    stop.removeEventListener('abort', close);
    close();
  }
}

/** The lines from the daemon whose page is at `base`, and each failure, until `stop`. */
export async function* followLive(
  base: string,
  { sector, channel }: LiveQuery,
  stop: AbortSignal,
): AsyncGenerator<LiveLine | LinkProblem> {
  const url = new URL(LIVE_PATH, base);
  if (sector !== undefined) url.searchParams.set('sector', sector);
  if (channel !== undefined) url.searchParams.set('channel', String(channel));
  while (!stop.aborted) {
    for await (const event of connection(url, stop)) {
      if (stop.aborted) return;
      yield event;
    }
    if (!stop.aborted) await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  }
}
