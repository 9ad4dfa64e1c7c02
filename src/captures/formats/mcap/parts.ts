/** The files that make up one recording. */
import { OpenFiles } from '../../bytes/byte-source.js';
import { RECORDING_METADATA } from './format.js';
import { metadataIn } from './mcap-reader.js';
import { laterIndexes, partPath } from './names.js';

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
    const metadata = metadataIn(source, RECORDING_METADATA) ?? new Map<string, string>();
    return { path, bytes: source.size, index: Number(metadata.get('part')) || 0, metadata };
  } finally {
    files.close();
  }
}

/** The files after the first that exist. One that merely has such a name is not among them. */
export function laterParts(path: string): Part[] {
  return laterIndexes(path).flatMap((index) => {
    const part = describePart(partPath(path, index));
    return part.index === index ? [part] : [];
  });
}
