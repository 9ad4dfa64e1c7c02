/** Files that a command writes. None replaces an existing file unless `--force` was given. */
import * as fs from 'node:fs';
import { dirname, resolve } from 'node:path';
import { Option } from 'commander';
import { DraftFile } from '../../captures/writing/draft-file.js';
import { UsageError } from './usage-error.js';

export interface OutputOptions {
  force?: boolean;
  /** Files that the command reads, which not even `--force` replaces. */
  inputs?: readonly string[];
}

export const forceOption = (): Option => new Option('--force', 'replace existing output files');

function statOf(path: string): fs.Stats | undefined {
  try {
    return fs.statSync(path);
  } catch {
    return undefined;
  }
}

/** Refuses a path that cannot or may not be written. Call it before the long work starts. */
export function checkOutputPath(path: string, { force, inputs = [] }: OutputOptions = {}): void {
  const refuse = (reason: string): never => {
    throw new UsageError(`cannot write ${path}: ${reason}`);
  };
  const existing = statOf(path);
  const folder = dirname(resolve(path));
  if (path === '' || path.endsWith('/') || existing?.isDirectory()) {
    refuse('expected the name of a file, got a folder');
  }
  if (existing?.isFile()) {
    if (inputs.map(statOf).some((s) => s?.ino === existing.ino && s.dev === existing.dev)) {
      refuse('it is also an input; choose another name');
    }
    if (!force) refuse('it exists already; choose another name, or add --force to replace it');
  }
  if (!statOf(folder)?.isDirectory()) refuse(`there is no folder ${folder}`);
  try {
    fs.accessSync(existing ? path : folder, fs.constants.W_OK);
  } catch {
    refuse('it is read-only, or its folder is');
  }
}

/** Writes a whole file. A file that is being replaced survives a write that fails. */
export function writeOutputFile(
  path: string,
  data: string | Uint8Array,
  options: OutputOptions = {},
): void {
  checkOutputPath(path, options);
  const existing = statOf(path);
  // A pipe or a device, such as /dev/stdout, is written in place.
  if (!existing?.isFile()) return fs.writeFileSync(path, data, { flag: existing ? 'w' : 'wx' });
  const draft = new DraftFile(path);
  try {
    draft.write(typeof data === 'string' ? Buffer.from(data) : data);
    draft.finish();
  } finally {
    draft.discard();
  }
}
