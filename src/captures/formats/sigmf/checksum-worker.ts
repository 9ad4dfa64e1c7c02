import { parentPort, workerData } from 'node:worker_threads';
import { descriptorSource, slice } from '../../bytes/byte-source.js';
import { sha512Of } from './checksum.js';

const { descriptor, offset, size } = workerData as Record<string, number>;
parentPort!.postMessage(sha512Of(slice(descriptorSource(descriptor), offset, size)));
