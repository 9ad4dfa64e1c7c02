/** The flags of `serve --record`. */
import type { Command } from 'commander';
import { RECORDER_DEFAULTS } from '../../captures/writing/recorder/recorder.js';
import type { FeatureFactory } from '../../daemon/feature.js';
import { recording } from '../../daemon/recording.js';
import { numberIn } from '../flags/values.js';
import { forceOption } from '../shared/output-file.js';

export interface RecordFlags {
  record?: string;
  recordMaxGb: number;
  recordFileMb: number;
  recordFileSeconds: number;
  force?: boolean;
}

export function addRecordFlags(command: Command): Command {
  const { maxTotalBytes, maxFileBytes, maxFileSeconds } = RECORDER_DEFAULTS;
  return command
    .option('--record <path>', 'record bursts, weights and events as MCAP, to a file or a folder')
    .option(
      '--record-max-gb <n>',
      "delete this run's oldest files past this many GiB",
      numberIn(0.001, 1e6),
      maxTotalBytes / 2 ** 30,
    )
    .option(
      '--record-file-mb <n>',
      'start a new file after this many MiB',
      numberIn(0.1, 1e6),
      maxFileBytes / 2 ** 20,
    )
    .option(
      '--record-file-seconds <n>',
      'start a new file after this long',
      numberIn(1, 1e7),
      maxFileSeconds,
    )
    .addOption(forceOption());
}

export function recordFeatures(flags: RecordFlags): FeatureFactory[] {
  if (flags.record === undefined) return [];
  return [
    recording({
      path: flags.record,
      maxTotalBytes: flags.recordMaxGb * 2 ** 30,
      maxFileBytes: flags.recordFileMb * 2 ** 20,
      maxFileSeconds: flags.recordFileSeconds,
      overwrite: flags.force,
    }),
  ];
}
