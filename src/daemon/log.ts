/** The daemon's log, on standard error: JSON lines, or plain ones for a terminal. */
import { destination, type DestinationStream, type Logger, pino, stdTimeFunctions } from 'pino';
import { printable } from '../text/table.js';

export type { Logger };

const terminal: DestinationStream = {
  write(line) {
    const { time, level, msg, ...fields } = JSON.parse(line) as Record<string, unknown>;
    const pairs = Object.entries(fields).map(
      ([key, value]) => `${key}=${typeof value === 'string' ? value : JSON.stringify(value)}`,
    );
    process.stderr.write(`${printable([time, level, msg, ...pairs].join(' '))}\n`);
  },
};

export function createLog(level: string): Logger {
  return pino(
    {
      level,
      base: undefined,
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
    },
    process.stderr.isTTY ? terminal : destination({ dest: 2, sync: true }),
  );
}

/** Logs a warning, unless several of the same kind came just before. Kinds must be few. */
export type LimitedWarning = (kind: string, message: string, fields?: object) => void;

const LIMIT_PERIOD_MS = 10_000;
const WARNINGS_PER_PERIOD = 3;

/** The first warning to pass after some were held back says how many, in `suppressed`. */
export function limitedWarnings(log: Logger): LimitedWarning {
  const periods = new Map<string, { startMs: number; count: number }>();
  return (kind, message, fields) => {
    const nowMs = performance.now();
    const period = periods.get(kind);
    if (period && nowMs - period.startMs < LIMIT_PERIOD_MS) {
      if (++period.count <= WARNINGS_PER_PERIOD) log.warn({ ...fields }, message);
      return;
    }
    const suppressed = (period?.count ?? 0) - WARNINGS_PER_PERIOD;
    periods.set(kind, { startMs: nowMs, count: 1 });
    log.warn({ ...fields, ...(suppressed > 0 && { suppressed }) }, message);
  };
}
