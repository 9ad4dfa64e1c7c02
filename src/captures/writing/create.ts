/** Makes a capture in the format that its name asks for. */
import { existsSync } from 'node:fs';
import { extname } from 'node:path';
import { burstTablePath } from '../samples/burst-table.js';
import { McapWriter } from '../formats/mcap/mcap-writer.js';
import { SampleWriter } from './sample-writer.js';
import type { CaptureWriter, WriterOptions } from './writer.js';

/** Every file that writing to `path` may make, the samples first. Throws for an unknown format. */
export function capturePaths(path: string): string[] {
  const extension = extname(path);
  const stem = path.slice(0, path.length - extension.length);
  if (extension === '.mcap') return [path];
  if (extension === '.npy') return [path, burstTablePath(path)];
  if (extension === '.sigmf-meta' || extension === '.sigmf-data') {
    return [`${stem}.sigmf-data`, `${stem}.sigmf-meta`, burstTablePath(path)];
  }
  throw new RangeError(`expected a name that ends in .sigmf-meta, .npy or .mcap, got ${path}`);
}

export function createCapture(path: string, options: WriterOptions = {}): CaptureWriter {
  const paths = capturePaths(path);
  const taken = options.force ? undefined : paths.find((each) => existsSync(each));
  if (taken) throw new Error(`${taken} exists already; choose another name, or add --force`);
  if (path.endsWith('.mcap')) return new McapWriter(path, options);
  return new SampleWriter(paths[0], path.endsWith('.npy') ? undefined : paths[1], options);
}
