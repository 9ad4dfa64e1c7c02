/** The last minute of a sector, as this page has seen it. */
import { type LiveLine, SNAPSHOT_INTERVAL_MS } from '../snapshot.js';
import { feedWarning } from '../summary.js';

export const HISTORY_SECONDS = 60;
/** Lines further apart than this have a gap between them. */
const GAP_SECONDS = (4 * SNAPSHOT_INTERVAL_MS) / 1000;

export interface Moment {
  readonly seconds: number;
  /** Absent where nothing is known: the link was down or the feed had stopped. */
  readonly line?: LiveLine;
}

/** `history` with a new line, less what is too old. Its time is the daemon's, free of jitter. */
export function remember(history: readonly Moment[], line: LiveLine): Moment[] {
  const seconds = Date.parse(line.snapshot.time) / 1000;
  const kept = history.filter((m) => m.seconds > seconds - HISTORY_SECONDS && m.seconds < seconds);
  const last = kept.at(-1)?.seconds ?? seconds;
  const edge = GAP_SECONDS / 4;
  if (seconds - last > GAP_SECONDS)
    kept.push({ seconds: last + edge }, { seconds: seconds - edge });
  kept.push(feedWarning(line.snapshot) ? { seconds } : { seconds, line });
  return kept;
}
