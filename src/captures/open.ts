/** Tells a capture's format from its first bytes and opens it. */
import { existsSync } from 'node:fs';
import { arrayFile } from './arrays/array-file.js';
import { NPY_MAGIC, readNpy } from './arrays/npy.js';
import { burstTablePath, readBurstTable } from './burst-table.js';
import { OpenFiles, readBytes } from './byte-source.js';
import type { Capture, CaptureOptions } from './capture.js';
import { antennaFiles, rawFile } from './raw.js';
import { blocksOf, type SampleFile } from './sample-file.js';
import { storedBursts, storedBurstShape } from './stored-bursts.js';

/** Several paths are the antennas of one capture, in order. The caller closes the capture. */
export async function openCapture(
  path: string | readonly string[],
  options: CaptureOptions = {},
): Promise<Capture> {
  const files = new OpenFiles();
  const paths = antennaFiles([path].flat(), options);
  const sources = paths.map((each) => files.open(each));
  const isNpy = readBytes(sources[0], 0, 6).equals(NPY_MAGIC);
  const tablePath = burstTablePath(paths[0]);
  const file: SampleFile = {
    ...(isNpy ? await arrayFile([readNpy(sources[0])], options) : rawFile(paths, sources, options)),
    ...(existsSync(tablePath) && { table: readBurstTable(files.open(tablePath)) }),
    format: isNpy ? 'NumPy .npy' : 'raw IQ',
    paths,
    close: () => files.close(),
  };
  const known = { ...file.stated, ...options };
  const { antennas } = file.source;
  let progress = 0;
  return {
    info: { ...file, kind: known.kind ?? 'bursts', antennas, beamformer: { antennas } },
    bursts: () => storedBursts(file, storedBurstShape(file, known), known, (p) => (progress = p)),
    samples: () => blocksOf(file),
    progress: () => progress,
    close: () => files.close(),
  };
}
