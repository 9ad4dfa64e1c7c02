/** The thread of reader.ts. It does one job, and an error ends it. */
import { parentPort, workerData } from 'node:worker_threads';
import { parseCalibrationJson } from '../../calibration/file.js';
import { decodeText } from '../../text/decode.js';
import { giveWayToBursts } from '../background.js';
import { loadConfig } from './load.js';
import type { Job, SentConfig } from './reader.js';

function run(job: Job): SentConfig | string {
  if ('body' in job) {
    return JSON.stringify(parseCalibrationJson(decodeText(job.body, 'body'), 'calibration'));
  }
  const config = loadConfig(job.path, job.overrides);
  const calibrations = [
    ...new Set(config.sectors.flatMap(({ options }) => options?.calibration ?? [])),
  ];
  return {
    ...config,
    calibrations: calibrations.map((calibration) => JSON.stringify(calibration)),
    sectors: config.sectors.map(({ options: { calibration, ...options } = {}, ...sector }) => ({
      ...sector,
      options,
      calibrationIndex: calibration && calibrations.indexOf(calibration),
    })),
  };
}

giveWayToBursts();
parentPort!.postMessage(run(workerData as Job));
