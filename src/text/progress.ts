/** Progress of a long job, on standard error. */
import { printable } from './table.js';

export interface Progress {
  /** Cheap enough to call for every item. Without a `total`, only the count is shown. */
  update(done: number, total?: number): void;
  /** Clears the line. Call it before printing results, and when the job fails. */
  finish(): void;
}

export interface ProgressStream {
  isTTY?: boolean;
  columns?: number;
  write(text: string): unknown;
}

const TERMINAL_INTERVAL_MS = 250;
const LOG_INTERVAL_MS = 5000;
const CLEAR_LINE = '\r\x1b[K';

function describe(done: number, total: number | undefined, elapsedMs: number): string {
  if (!total || done <= 0) return String(Math.round(done));
  const leftS = Math.ceil(((elapsedMs / 1000) * Math.max(0, total - done)) / done);
  const left = leftS < 120 ? `${leftS} s` : `${Math.round(leftS / 60)} min`;
  return `${Math.floor((100 * done) / total)}%, about ${left} left`;
}

/** A terminal gets one line that is redrawn, a log a line now and then; a quick job is silent. */
export function startProgress(label: string, stream: ProgressStream = process.stderr): Progress {
  const startMs = performance.now();
  const intervalMs = stream.isTTY ? TERMINAL_INTERVAL_MS : LOG_INTERVAL_MS;
  let shownMs = startMs;
  let onScreen = false;
  return {
    update(done, total) {
      const nowMs = performance.now();
      if (nowMs - shownMs < intervalMs) return;
      shownMs = nowMs;
      const line = `${printable(label)}: ${describe(done, total, nowMs - startMs)}`;
      onScreen = stream.isTTY === true;
      // A line that wraps could not be redrawn.
      stream.write(onScreen ? CLEAR_LINE + line.slice(0, (stream.columns || 80) - 1) : `${line}\n`);
    },
    finish() {
      if (onScreen) stream.write(CLEAR_LINE);
      onScreen = false;
    },
  };
}
