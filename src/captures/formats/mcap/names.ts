/** Finds a recording's files by their names, without loading the libraries that read them. */
import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { OpenFiles, readBytes } from '../../bytes/byte-source.js';

const MCAP_MAGIC = Buffer.from('\x89MCAP0\r\n', 'latin1');

/** They are trial.mcap, trial.0001.mcap, trial.0002.mcap and so on. */
export function partPath(path: string, part: number): string {
  if (part === 0) return path;
  const extension = extname(path);
  const stem = path.slice(0, path.length - extension.length);
  return `${stem}.${String(part).padStart(4, '0')}${extension}`;
}

/** The places in a recording, after the first, for which a file of that name exists. */
export function laterIndexes(path: string): number[] {
  if (!existsSync(dirname(path))) return [];
  return readdirSync(dirname(path))
    .flatMap((name) => {
      const index = Number(/\.(\d{4,})(\.[^.]*)?$/.exec(name)?.[1] ?? 0);
      return index > 0 && name === basename(partPath(path, index)) ? [index] : [];
    })
    .sort((a, b) => a - b);
}

/** Whether this is an MCAP file, or the name of a recording whose first file has been deleted. */
export function isRecording(path: string): boolean {
  const first = existsSync(path) ? 0 : laterIndexes(path).at(0);
  if (first === undefined) return false;
  const files = new OpenFiles();
  try {
    return readBytes(files.open(partPath(path, first)), 0, MCAP_MAGIC.length).equals(MCAP_MAGIC);
  } finally {
    files.close();
  }
}

/** The one recording in a folder, as `serve --record FOLDER` leaves it. Any other path as it is. */
export function recordingIn(path: string): string {
  if (!statSync(path, { throwIfNoEntry: false })?.isDirectory()) return path;
  const names = readdirSync(path).filter((name) => name.endsWith('.mcap'));
  const firsts = [...new Set(names.map((name) => join(path, name.replace(/\.\d{4,}\./, '.'))))];
  if (firsts.length < 2) return firsts.at(0) ?? path;
  const latest = firsts.sort().slice(-20);
  throw new Error(`it holds several recordings; choose one, such as:\n  ${latest.join('\n  ')}`);
}
