/**
 * Loaded before the daemon, this keeps V8's young generation from growing. Every answer leaves
 * buffers that only a collection frees. A grown nursery lets 30 MB of them gather, and then takes
 * milliseconds to clear; a small one is cleared often, in a fraction of a timeslot.
 */
import { setFlagsFromString } from 'node:v8';

setFlagsFromString('--semi-space-growth-factor=1');
