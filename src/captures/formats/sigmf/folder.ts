/** Where the files of a SigMF capture lie: on the disk, or in an archive. */
import { existsSync } from 'node:fs';
import { posix } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { type ByteSource, type OpenFiles, piecesOf, slice } from '../../bytes/byte-source.js';
import type { CaptureOptions } from '../../capture.js';
import type { ZipMember } from '../../bytes/zip.js';

/** A file by its path, or undefined where there is none. */
export type Folder = (path: string) => ByteSource | undefined;

/** An archive's files by their paths. Nothing is ever extracted under its own name. */
export type Archive = Map<string, ByteSource>;

export const diskFolder =
  (files: OpenFiles): Folder =>
  (path) =>
    existsSync(path) ? files.open(path) : undefined;

/** macOS adds a ._NAME beside each file that it archives. */
const isWanted = (path: string): boolean => !posix.basename(path).startsWith('._');

export async function tarArchive(source: ByteSource, { warn }: CaptureOptions): Promise<Archive> {
  const { extract } = await import('tar-stream');
  const archive: Archive = new Map();
  const tar = extract().on('entry', (header, body, next) => {
    const { byteOffset } = header as typeof header & { byteOffset: number };
    if (header.type === 'file' && isWanted(header.name)) {
      archive.set(posix.normalize(header.name), slice(source, byteOffset, header.size));
    }
    body.on('end', next).on('error', () => {});
    body.resume();
  });
  try {
    await pipeline(Readable.from(piecesOf(source), { objectMode: false }), tar);
  } catch (cause) {
    const problem = `the archive is damaged or cut short (${(cause as Error).message})`;
    if (archive.size === 0) throw new Error(problem, { cause });
    warn?.(`${problem}; reading what is whole`);
  }
  return archive;
}

export async function zipArchive(members: readonly ZipMember[]): Promise<Archive> {
  const archive: Archive = new Map();
  for (const member of members.filter(({ name }) => isWanted(name) && !name.endsWith('/'))) {
    archive.set(posix.normalize(member.name), await member.open());
  }
  return archive;
}
