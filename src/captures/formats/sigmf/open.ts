/** SigMF recordings, collections and archives as one capture. */
import { basename, dirname, extname, join } from 'node:path';
import { toRadians } from '../../../array/geometry.js';
import { quoted } from '../../../text/decode.js';
import { burstTablePath, readBurstTable } from '../../samples/burst-table.js';
import type { CaptureOptions } from '../../capture.js';
import { sideBySide, type SampleFile } from '../../samples/sample-file.js';
import { stackAntennas } from '../../samples/sample-source.js';
import { sha512Of } from './checksum.js';
import { sigmfFacts } from './facts.js';
import type { Archive, Folder } from './folder.js';
import { type ElementGeometry, parseCollectionMeta, parseRecordingMeta } from './meta.js';
import { openStems, type Recording } from './recording.js';

const sigmfStem = (path: string): string => path.replace(/\.sigmf-(meta|data)$/, '');

const channelIndexOf = (each: Recording): number | undefined =>
  each.meta.global['spatial:channel_index'];

const areNumbered = (recordings: readonly Recording[]): boolean =>
  new Set([undefined, ...recordings.map(channelIndexOf)]).size === recordings.length + 1;

/** A list holds either the recording's own channels or every element of the array. */
function pointsOf(
  recordings: readonly Recording[],
  shared: ElementGeometry,
  { warn }: CaptureOptions,
): number[][] | undefined {
  const numbered = areNumbered(recordings);
  const lists = recordings.map(({ meta }) => meta.captures.at(0)?.['spatial:element_geometry']);
  if (!shared && lists.every((list) => !list)) return undefined;
  const points: (number[] | undefined)[] = [];
  recordings.forEach((recording, k) => {
    const { antennas } = recording.source;
    const place = numbered ? channelIndexOf(recording)! : points.length;
    const first = lists[k]?.length === antennas ? 0 : place;
    for (let n = 0; n < antennas; n++) points.push((lists[k] ?? shared)?.[first + n]);
  });
  if (points.every((point) => point !== undefined)) return points;
  warn?.('spatial:element_geometry does not place every element, so it is not used');
  return undefined;
}

/** The array seen from above, after a right-handed turn about its boresight: 180° is upside down. */
function asMounted(
  points: number[][] | undefined,
  rotationDeg: number,
  { warn }: CaptureOptions,
): [number, number][] | undefined {
  if (!points && rotationDeg % 360 !== 0) {
    warn?.(
      `spatial:aperture_rotation is ${rotationDeg}°, but there is no spatial:element_geometry ` +
        'to turn, so azimuths are those of the array upright; describe it as it was mounted',
    );
  }
  // Rounded, so that a line that is turned over stays a line.
  const [cos, sin] = [Math.cos, Math.sin].map((f) => Number(f(toRadians(rotationDeg)).toFixed(12)));
  return points?.map(([x, y, z = 0]) => [x, y * cos - z * sin + 0]);
}

function combine(
  folder: Folder,
  given: readonly Recording[],
  geometry: ElementGeometry,
  options: CaptureOptions,
): SampleFile {
  const recordings = areNumbered(given)
    ? given.toSorted((a, b) => channelIndexOf(a)! - channelIndexOf(b)!)
    : given;
  const [first] = recordings;
  const { global } = first.meta;
  const stacked = sideBySide(
    recordings.map((each) => ({
      ...each,
      stated: { sampleRateHz: each.meta.global['core:sample_rate'] },
    })),
    options,
  );
  const tablePath = burstTablePath(first.metaPath);
  const table = folder(tablePath);
  if (!table && global['beamd:burst_table'] === true && first.dataPath) {
    options.warn?.(`${basename(tablePath)} is missing, so all bursts count as one channel's`);
  }
  const rotationDeg = first.meta.captures.at(0)?.['spatial:aperture_rotation'] ?? 0;
  const positionsM = asMounted(pointsOf(recordings, geometry, options), rotationDeg, options);
  const paths = recordings.flatMap((each) => [each.metaPath, each.dataPath ?? []].flat());
  return {
    format: 'SigMF',
    paths: table ? [...paths, tablePath] : paths,
    description: global['core:description'],
    ...stacked,
    layouts: {
      given: first.layout,
      files: recordings.length,
      sourceOf: (layout) => stackAntennas(recordings.map((each) => each.sourceOf(layout))),
    },
    table: table && readBurstTable(table),
    facts: sigmfFacts(recordings),
    beamformer: {
      positionsM,
      spacingWavelengths: positionsM ? undefined : global['beamd:spacing_wavelengths'],
      subtractDc: global['beamd:dc_removed'] === true ? false : undefined,
    },
    stated: {
      kind: global['beamd:kind'],
      band: global['beamd:band'],
      tsc: global['beamd:tsc'],
      sampleRateHz: global['core:sample_rate'],
      samplesPerBurst: global['beamd:samples_per_burst'],
      samplesPerSymbol: global['beamd:samples_per_symbol'],
      firstSymbol: global['beamd:first_symbol'],
    },
  };
}

/** The metadata beside a file of any name that names it as its dataset, if there is any. */
export function metaOfDataset(folder: Folder, path: string): string | undefined {
  const metaPath = `${path.slice(0, path.length - extname(path).length)}.sigmf-meta`;
  const file = folder(metaPath);
  const dataset = file && parseRecordingMeta(file, basename(metaPath)).global['core:dataset'];
  return dataset === basename(path) ? metaPath : undefined;
}

/** Recordings as the antennas of one capture. */
export function openRecordings(
  folder: Folder,
  paths: readonly string[],
  options: CaptureOptions,
): SampleFile {
  const stems = [...new Set(paths.map(sigmfStem))];
  return combine(folder, openStems(folder, stems, options), undefined, options);
}

/** `stemOf` finds a recording by the name that the collection gives it. */
export function openCollection(
  folder: Folder,
  path: string,
  options: CaptureOptions,
  stemOf = (name: string): string => join(dirname(path), name),
): SampleFile {
  const file = folder(path);
  if (!file) throw new Error(`there is no file ${path}`);
  const collection = parseCollectionMeta(file, basename(path));
  const streams = collection['core:streams'];
  const stems = streams.map(({ name }) => {
    if (!name.split(/[\\/]/).includes('..')) return stemOf(sigmfStem(name));
    throw new Error(`core:streams: expected a name within the folder, got ${quoted(name)}`);
  });
  const recordings = openStems(folder, stems, options);
  recordings.forEach(({ metaPath }, k) => {
    const { hash } = streams[k];
    if (hash && sha512Of(folder(metaPath)!) !== hash.toLowerCase()) {
      options.warn?.(`${basename(metaPath)} fails the collection's SHA-512 checksum`);
    }
  });
  const opened = combine(folder, recordings, collection['spatial:element_geometry'], options);
  return { ...opened, format: 'SigMF collection', paths: [path, ...opened.paths] };
}

export function openArchive(archive: Archive, options: CaptureOptions): SampleFile {
  const folder: Folder = (path) => archive.get(path);
  const names = [...archive.keys()];
  const stems = names.filter((name) => name.endsWith('.sigmf-meta')).map(sigmfStem);
  const stemOf = (name: string): string => stems.find((stem) => basename(stem) === name) ?? name;
  const collection = names.find((name) => name.endsWith('.sigmf-collection'));
  if (stems.length === 0) throw new Error('expected a .sigmf-meta file in the archive, got none');
  if (options.variable) return openRecordings(folder, [stemOf(options.variable)], options);
  if (collection) return openCollection(folder, collection, options, stemOf);
  const recordings = openStems(folder, stems, options);
  if (stems.length === 1 || areNumbered(recordings)) {
    return combine(folder, recordings, undefined, options);
  }
  const choices = stems.slice(0, 20).map((stem) => `\n  --variable ${basename(stem)}`);
  throw new Error(`it holds several recordings; choose with one of:${choices.join('')}`);
}
