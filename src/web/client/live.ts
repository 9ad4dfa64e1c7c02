/** The live page: follows one sector, and says when what it shows can no longer be believed. */
import { followLive } from '../follow.js';
import { durationText } from '../format.js';
import type { LiveLine, LiveQuery } from '../snapshot.js';
import { feedWarning, STALE_SECONDS } from '../summary.js';
import { byId, setText } from './dom.js';
import { type Moment, remember } from './history.js';
import { mountLiveView } from './live-view.js';
import './live.css';
import { setTheme, type Theme } from './theme.js';

let query: LiveQuery = {};
/** Until the reader picks a channel, the page picks one, and another when that one ends. */
let picked = false;
let history: Moment[] = [];
let latest: { line: LiveLine; seconds: number } | undefined;
let linkProblem: string | undefined;
let following = new AbortController();

/** The wall clock, since the monotonic one stands still while a phone sleeps. */
const nowSeconds = (): number => Date.now() / 1000;

const show = mountLiveView((channel) => {
  if (channel !== query.channel || !picked) goTo({ sector: query.sector, channel });
});

function condition(): { status: string; stale?: string } {
  const reason = `${linkProblem ?? 'the daemon does not answer'}. Trying again.`;
  if (!latest) {
    return linkProblem
      ? { status: 'No link', stale: `No data: ${reason}` }
      : { status: 'Connecting' };
  }
  const ageSeconds = nowSeconds() - latest.seconds;
  if (linkProblem || ageSeconds > STALE_SECONDS) {
    const age = durationText(ageSeconds + (latest.line.snapshot.burst_age_s ?? 0));
    return { status: 'No link', stale: `This data is ${age} old: ${reason}` };
  }
  const stale = feedWarning(latest.line.snapshot);
  if (stale) return { status: 'No feed', stale };
  return { status: latest.line.snapshot.warnings.length > 0 ? 'Warning' : 'Live' };
}

function showCondition(): void {
  const { status, stale } = condition();
  document.body.dataset.status = status;
  document.title = [status, latest?.line.snapshot.sector, 'beamd'].filter(Boolean).join(' · ');
  setText(byId('status'), status);
  setText(byId('stale'), stale ?? '');
  byId('stale').hidden = !stale;
}

function receive(line: LiveLine): void {
  const { sector, channels } = line.snapshot;
  if (query.sector === undefined && sector !== line.sectors[0]) return;
  if (sector !== latest?.line.snapshot.sector) history = [];
  linkProblem = undefined;
  latest = { line, seconds: nowSeconds() };
  history = remember(history, line);
  const first = channels.find(({ state }) => state !== 'sector') ?? channels.at(0);
  const channel = picked || line.chosen ? query.channel : (first?.channel ?? query.channel);
  if (sector !== query.sector || channel !== query.channel) void follow({ sector, channel });
  show(line, history, channel);
}

async function follow(next: LiveQuery): Promise<void> {
  query = next;
  following.abort();
  following = new AbortController();
  // A tab in the background gives its place up to another viewer.
  if (document.hidden) return;
  for await (const event of followLive(location.href, query, following.signal)) {
    if ('snapshot' in event) receive(event);
    else if (event.status === 404 && query.sector !== undefined) goTo({});
    else linkProblem = event.problem;
    showCondition();
  }
}

/** The address holds the reader's choice, so that it can be bookmarked. */
function goTo({ sector, channel }: LiveQuery): void {
  const fragment = new URLSearchParams(sector === undefined ? {} : { sector });
  if (channel !== undefined) fragment.set('channel', String(channel));
  window.history.replaceState(null, '', `#${fragment.toString()}`);
  followAddress();
}

function followAddress(): void {
  const fragment = new URLSearchParams(location.hash.slice(1));
  const channel = fragment.get('channel') ?? '';
  picked = /^\d+$/.test(channel) && Number(channel) < 2 ** 32;
  void follow({
    sector: fragment.get('sector') ?? undefined,
    channel: picked ? Number(channel) : undefined,
  });
  if (latest && latest.line.snapshot.sector === query.sector) {
    show({ ...latest.line, chosen: null }, history, query.channel);
  }
}

function offerThemes(select: HTMLSelectElement): void {
  select.addEventListener('change', () => setTheme(select.value as Theme));
  try {
    select.value = localStorage.getItem('beamd-theme') ?? 'auto';
    select.addEventListener('change', () => localStorage.setItem('beamd-theme', select.value));
    setTheme(select.value as Theme);
  } catch {
    // A browser that forbids storage still gets the choice, for this visit.
  }
}

const sectorSelect = byId<HTMLSelectElement>('sector');
sectorSelect.addEventListener('change', () => goTo({ sector: sectorSelect.value }));
byId('find').addEventListener('submit', (event) => {
  event.preventDefault();
  goTo({ sector: query.sector, channel: byId('find').querySelector('input')!.valueAsNumber });
});
offerThemes(byId('theme'));
addEventListener('hashchange', followAddress);
document.addEventListener('visibilitychange', () => void follow(query));
setInterval(showCondition, 500);
followAddress();
