/**
 * Tells a capture's format from its name and first bytes, and opens it. Readers that need a library
 * are loaded on demand, since loading them all takes longer than most replays do.
 */
import { existsSync } from 'node:fs';
import { createGunzip } from 'node:zlib';
import { MAX_ANTENNAS } from '../array/geometry.js';
import { arrayFile } from './formats/arrays/array-file.js';
import { MAT_HEADER_BYTES, mat5Arrays } from './formats/arrays/mat5.js';
import { NPY_MAGIC, readNpy } from './formats/arrays/npy.js';
import { npzArrays } from './formats/arrays/npz.js';
import type { StoredArray } from './formats/arrays/stored-array.js';
import { burstTablePath, readBurstTable } from './samples/burst-table.js';
import { type ByteSource, LENIENT_END, OpenFiles, readBytes } from './bytes/byte-source.js';
import type { Capture, CaptureOptions } from './capture.js';
import { fileCapture, withoutUndefined } from './samples/file-capture.js';
import { antennaFiles, rawFile } from './formats/raw/raw.js';
import { isRecording, recordingIn } from './formats/mcap/names.js';
import { type SampleFile, sideBySide } from './samples/sample-file.js';
import { fileMetaFile, hasFileMeta } from './formats/radios/file-meta.js';
import { KRAKEN_MAGIC, krakenFile } from './formats/radios/kraken.js';
import { WAV_MAGIC, wavFile } from './formats/radios/wav.js';
import { recordingBlocks } from './formats/snapshots/blocks.js';
import { asSnapshots } from './formats/snapshots/capture.js';
import { diskFolder, tarArchive, zipArchive } from './formats/sigmf/folder.js';
import {
  metaOfDataset,
  openArchive,
  openCollection,
  openRecordings,
} from './formats/sigmf/open.js';

const ZIP_MAGIC = 'PK\x03\x04';
const HDF5_MAGIC = '\x89HDF\r\n\x1a\n';
/** MATLAB puts a header of its own before the HDF5 data. */
const MAT73_HEADER_BYTES = 512;
const TAR_MAGIC_AT = 257;

const TEXT = /^[\t\r\n -~]{512}/;

/** First bytes that would otherwise be taken for raw samples. */
const NOT_READ: readonly [start: RegExp, advice: string][] = [
  [/^\xfd7zXZ/, 'it is compressed with xz; run `unxz` on it first'],
  [/^BZh\d1AY/, 'it is compressed with bzip2; run `bunzip2` on it first'],
  [/^\(\xb5\/\xfd/, 'it is compressed with zstd; run `unzstd` on it first'],
  [/^RIFX....WAVE/s, 'it is a big-endian WAV file; save it as an ordinary one'],
  [/^(# Created by Octave|Octave-1-)/, "it is in Octave's own format; save it with `save -v7`"],
  [/^version https:\/\/git-lfs/, 'it is a Git LFS pointer; fetch the file with `git lfs pull`'],
  [TEXT, 'it is text; CSV needs --kind snapshots, and GSM raw IQ, SigMF, .npy or .mat'],
];

/** The format's name and its arrays, or undefined where it is no file of arrays. */
async function arraysIn(
  path: string,
  source: ByteSource,
  head: string,
  files: OpenFiles,
  options: CaptureOptions,
): Promise<[format: string, arrays: StoredArray[]] | undefined> {
  if (head.startsWith(NPY_MAGIC.toString('latin1'))) return ['NumPy .npy', [readNpy(source)]];
  const isMatlab = head.startsWith('MATLAB');
  if (head.startsWith(HDF5_MAGIC) || head.startsWith(HDF5_MAGIC, MAT73_HEADER_BYTES)) {
    if (path.endsWith('.gz')) throw new Error('it is HDF5 in gzip; run `gunzip` on it first');
    const { hdf5Arrays } = await import('./formats/arrays/hdf5.js');
    return [isMatlab ? 'MATLAB 7.3' : 'HDF5', await hdf5Arrays(path, isMatlab, files)];
  }
  if (['\0\x01IM', '\x01\0MI'].includes(head.slice(MAT_HEADER_BYTES - 4, MAT_HEADER_BYTES))) {
    return ['MATLAB level 5', await mat5Arrays(source, files, options)];
  }
  if (options.kind === 'snapshots' && (/\.(csv|tsv|txt)(\.gz)?$/i.test(path) || TEXT.test(head))) {
    return ['CSV', (await import('./formats/snapshots/csv.js')).csvArrays(path, source, options)];
  }
  if (isMatlab) throw new Error('the MATLAB file is cut short within its header');
  if (/\.mat$/i.test(path)) throw new Error('expected MATLAB level 5 or 7.3; use `save -v7`');
  if (/\.np[yz]$/i.test(path)) throw new Error("expected NumPy's header; if it is raw, rename it");
  return undefined;
}

/** A burst table beside an array settles what its shape may not, as with 8 bursts of 8 antennas. */
function axesByTable(path: string, arrays: StoredArray[], files: OpenFiles): string[] | undefined {
  const tablePath = burstTablePath(path);
  if (arrays.length !== 1 || !existsSync(tablePath)) return undefined;
  const [{ shape, datatype }] = arrays;
  const fits = datatype.complex && shape.length === 3 && shape[2] <= MAX_ANTENNAS;
  const isUsual = fits && shape[0] === readBurstTable(files.open(tablePath)).rows;
  return isUsual ? ['burst', 'sample', 'antenna'] : undefined;
}

/** What a radio's own software saves, or undefined where it is none of those. */
function radioFile(
  path: string,
  source: ByteSource,
  head: string,
  files: OpenFiles,
  options: CaptureOptions,
): SampleFile | undefined {
  const paths = [path];
  if (WAV_MAGIC.test(head)) return { ...wavFile(source, options), format: 'WAV', paths };
  if (head.startsWith(KRAKEN_MAGIC)) {
    return { ...krakenFile(source, options), format: 'KrakenSDR frames', paths };
  }
  const isDetached = !hasFileMeta(source) && existsSync(`${path}.hdr`);
  const headers = isDetached ? files.open(`${path}.hdr`) : source;
  if (!hasFileMeta(headers)) return undefined;
  if (isDetached) paths.push(`${path}.hdr`);
  return { ...fileMetaFile(source, headers, options), format: 'GNU Radio File Meta Sink', paths };
}

/** A file that says what it holds. Undefined means raw samples. */
async function selfDescribed(
  path: string,
  source: ByteSource,
  files: OpenFiles,
  options: CaptureOptions,
): Promise<SampleFile | undefined> {
  const paths = [path];
  const head = readBytes(source, 0, 1024).toString('latin1');
  if (options.skipBytes) return undefined;
  const fromRadio = radioFile(path, source, head, files, options);
  if (fromRadio) return fromRadio;
  if (head.startsWith('ustar', TAR_MAGIC_AT) || path.endsWith('.sigmf')) {
    const archive = await tarArchive(source, options);
    return { ...openArchive(archive, options), format: 'SigMF archive', paths };
  }
  if (head.startsWith(ZIP_MAGIC)) {
    const { zipMembers } = await import('./bytes/zip.js');
    const members = await zipMembers(source, files, options);
    if (!members.some(({ name }) => name.endsWith('.sigmf-meta'))) {
      return { ...(await arrayFile(npzArrays(members), options)), format: 'NumPy .npz', paths };
    }
    return { ...openArchive(await zipArchive(members), options), format: 'SigMF archive', paths };
  }
  const [format, arrays] = (await arraysIn(path, source, head, files, options)) ?? [];
  if (format && arrays) {
    const axes = options.axes ?? axesByTable(path, arrays, files);
    return { ...(await arrayFile(arrays, { ...options, axes })), format, paths };
  }
  const advice = NOT_READ.find(([start]) => start.test(head))?.[1];
  if (advice) throw new Error(advice);
  return undefined;
}

async function unpacked(path: string, files: OpenFiles): Promise<ByteSource> {
  const source = files.open(path);
  if (source.size === 0) throw new Error('the file is empty');
  return /\.t?gz$/.test(path) ? files.unpack(source, createGunzip(LENIENT_END), Infinity) : source;
}

/** Any format but MCAP, as plain samples. */
export async function openSampleFile(
  given: readonly string[],
  files: OpenFiles,
  options: CaptureOptions,
): Promise<SampleFile> {
  const [first] = given;
  const isStem = !existsSync(first) && existsSync(`${first}.sigmf-meta`);
  const collection = given.find((path) => path.endsWith('.sigmf-collection'));
  if (collection) return openCollection(diskFolder(files), collection, options);
  const paths = antennaFiles(given, options);
  if (isStem || /\.sigmf-(meta|data)$/.test(first)) {
    return openRecordings(diskFolder(files), paths, options);
  }
  const metas = paths.flatMap((path) => metaOfDataset(diskFolder(files), path) ?? []);
  if (metas.length === paths.length) return openRecordings(diskFolder(files), metas, options);
  const sources: ByteSource[] = [];
  for (const path of paths) sources.push(await unpacked(path, files));
  const ofEach = paths.length > 1 ? { ...options, antennas: undefined } : options;
  const parts: SampleFile[] = [];
  for (const [k, path] of paths.entries()) {
    const part = await selfDescribed(path, sources[k], files, ofEach);
    if (part) parts.push(part);
  }
  const alike = (part: SampleFile): boolean =>
    part.stated.samplesPerBurst === parts[0].stated.samplesPerBurst;
  if (parts.length > 0 && (parts.length < paths.length || !parts.every(alike))) {
    throw new Error('expected files of one format and shape, one for each antenna or radio');
  }
  const opened: SampleFile =
    parts.length === 0
      ? { ...rawFile(paths, sources, options), format: 'raw IQ', raw: true, paths }
      : {
          ...parts[0],
          ...sideBySide(parts, options),
          paths: parts.flatMap((part) => part.paths),
          layouts: parts.length === 1 ? parts[0].layouts : undefined,
        };
  const tablePath = burstTablePath(paths[0]);
  if (opened.table || !existsSync(tablePath)) return opened;
  return {
    ...opened,
    paths: [...opened.paths, tablePath],
    table: readBurstTable(files.open(tablePath)),
  };
}

async function recordingCapture(
  paths: string[],
  options: CaptureOptions,
): Promise<Omit<Capture, 'close'>> {
  const recording = (await import('./formats/mcap/open.js')).openRecordingCapture(paths, options);
  if (options.kind !== 'snapshots') return recording;
  return asSnapshots(recording, () => recordingBlocks(recording), options);
}

/**
 * Several paths are the antennas of one capture, in order, or the files of one recording. The
 * caller closes the capture.
 */
export async function openCapture(
  path: string | readonly string[],
  options: CaptureOptions = {},
): Promise<Capture> {
  const paths = [path].flat().map(recordingIn);
  const manifest = /\.ya?ml$/i.test(paths[0])
    ? (await import('./formats/soundings/manifest.js')).readManifest(paths[0])
    : undefined;
  const known = { ...withoutUndefined(manifest?.options ?? {}), ...withoutUndefined(options) };
  const files = new OpenFiles();
  try {
    const capture = isRecording(paths[0])
      ? await recordingCapture(paths, known)
      : fileCapture(await openSampleFile(manifest?.paths ?? paths, files, known), known);
    const info = manifest?.describe(capture.info) ?? capture.info;
    const described = { ...capture, info, close: () => files.close() };
    if (known.gps === undefined && !known.site) return described;
    return (await import('./formats/soundings/with-site.js')).withSite(described, known);
  } catch (error) {
    files.close();
    throw error;
  }
}
