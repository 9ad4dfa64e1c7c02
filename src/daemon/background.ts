/** What the daemon's other threads share. None may load zeromq, which aborts when a thread ends. */
import { constants, getPriority, setPriority } from 'node:os';

/** Leaves a thread a tenth of a core that is busy with bursts. */
const NICER_BY = 10;

/** The daemon may have a single core. Only on Linux is a priority the calling thread's own. */
export function giveWayToBursts(): void {
  if (process.platform !== 'linux') return;
  setPriority(Math.min(getPriority() + NICER_BY, constants.priority.PRIORITY_LOW));
}
