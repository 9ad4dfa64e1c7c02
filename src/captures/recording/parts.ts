/** The files that make up one recording. */
import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { MCAP_MAGIC } from '@mcap/core';
import { OpenFiles, readBytes } from '../byte-source.js';
import { RECORDING_METADATA } from './format.js';
import { leadingMetadata } from './mcap-reader.js';

/** They are trial.mcap, trial.0001.mcap, trial.0002.mcap and so on. */
export function partPath(path: string, part: number): string {
  if (part === 0) return path;
  const extension = extname(path);
  const stem = path.slice(0, path.length - extension.length);
  return `${stem}.${String(part).padStart(4, '0')}${extension}`;
}

export interface Part {
  readonly path: string;
  readonly bytes: number;
  /** Its place in the recording. */
  readonly index: number;
  readonly metadata: ReadonlyMap<string, string>;
}

export function describePart(path: string): Part {
  const files = new OpenFiles();
  try {
    const source = files.open(path);
    const metadata = leadingMetadata(source, RECORDING_METADATA) ?? new Map<string, string>();
    return { path, bytes: source.size, index: Number(metadata.get('part')) || 0, metadata };
  } finally {
    files.close();
  }
}

/** The files after the first that exist. One that merely has such a name is not among them. */
export function laterParts(path: string): Part[] {
  if (!existsSync(dirname(path))) return [];
  return readdirSync(dirname(path))
    .flatMap((name) => {
      const index = Number(/\.(\d{4,})(\.[^.]*)?$/.exec(name)?.[1] ?? 0);
      if (index === 0 || name !== basename(partPath(path, index))) return [];
      const part = describePart(join(dirname(path), name));
      return part.index === index ? [part] : [];
    })
    .sort((a, b) => a.index - b.index);
}

/** Whether this is an MCAP file, or the name of a recording whose first file has been deleted. */
export function isRecording(path: string): boolean {
  if (!existsSync(path)) return laterParts(path).length > 0;
  const files = new OpenFiles();
  try {
    return readBytes(files.open(path), 0, MCAP_MAGIC.length).equals(Buffer.from(MCAP_MAGIC));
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
