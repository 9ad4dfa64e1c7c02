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

/** `history` with a line that came at `seconds`, less what has become too old. */
export function remember(history: readonly Moment[], line: LiveLine, seconds: number): Moment[] {
  const kept = history.filter((moment) => moment.seconds > seconds - HISTORY_SECONDS);
  const last = kept.at(-1)?.seconds ?? seconds;
  const edge = GAP_SECONDS / 4;
  if (seconds - last > GAP_SECONDS)
    kept.push({ seconds: last + edge }, { seconds: seconds - edge });
  kept.push(feedWarning(line.snapshot) ? { seconds } : { seconds, line });
  return kept;
}
