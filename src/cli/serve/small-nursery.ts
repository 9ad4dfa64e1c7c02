/**
 * Loaded before the daemon, this keeps V8's young generation from growing. Every answer leaves
 * buffers that only a collection frees. A grown nursery lets 30 MB of them gather, and then takes
 * milliseconds to clear; a small one is cleared often, in a fraction of a timeslot.
 */
import { setFlagsFromString } from 'node:v8';

const stopGrowth = (): void => setFlagsFromString('--semi-space-growth-factor=1');

stopGrowth();
// V8 puts the factor back to 2, for the whole process, whenever it sets up a thread's heap.
process.on('worker', (worker) => worker.once('online', stopGrowth));
