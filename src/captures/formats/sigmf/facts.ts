import type { Fact } from '../../capture.js';
import { datatypeName } from '../arrays/number-types.js';
import type { Recording } from './recording.js';

const GLOBAL_TEXTS = {
  'core:version': 'SigMF version',
  'core:author': 'author',
  'core:recorder': 'recorder',
  'core:hw': 'hardware',
  'core:license': 'licence',
  'core:collection': 'collection',
  'antenna:model': 'antenna model',
};
const ANNOTATIONS_SHOWN = 10;

function describePlace([longitude, latitude, height]: (number | undefined)[]): string {
  const place = `latitude ${latitude}°, longitude ${longitude}°`;
  return height === undefined ? place : `${place}, height ${height} m`;
}

/** What the metadata says besides the shape of the samples. The first recording speaks for all. */
export function sigmfFacts(recordings: readonly Recording[]): Fact[] {
  const [{ meta, segments }] = recordings;
  const { global, captures, annotations } = meta;
  const first = captures.at(0);
  const place = first?.['core:geolocation'] ?? global['core:geolocation'];
  const aperture = first?.['spatial:aperture_azimuth'];
  const lost = segments.reduce((sum, segment) => sum + (segment.lostSamples ?? 0), 0);
  const extensions = global['core:extensions'].map(
    ({ name, version, optional }) => `${name} ${version}${optional ? '' : ' (required)'}`,
  );
  const distinct = (values: string[]): string => [...new Set(values)].join(', ');
  const facts: [string, unknown][] = [
    ['datatype', distinct(recordings.map((each) => datatypeName(each.layout.datatype)))],
    ...Object.entries(GLOBAL_TEXTS).map(([key, label]): [string, unknown] => [label, global[key]]),
    ['extensions', extensions.join(', ')],
    ['start', first?.['core:datetime']],
    ['position', place && describePlace(place.coordinates)],
    ['broadside', aperture === undefined ? '' : `${aperture}° east of north`],
    ['segments', `${Math.max(1, captures.length)}${lost > 0 ? `, ${lost} samples lost` : ''}`],
    ['SHA-512', distinct(recordings.map((each) => each.checksum))],
    ['annotations', String(annotations.length)],
    ...annotations.slice(0, ANNOTATIONS_SHOWN).map((each): [string, string] => {
      const length = each['core:sample_count'] ?? 'all';
      const note = each['core:label'] ?? each['core:comment'];
      return ['', `${length} samples from ${each['core:sample_start']}${note ? `: ${note}` : ''}`];
    }),
  ];
  return facts.filter((fact): fact is [string, string] => typeof fact[1] === 'string' && !!fact[1]);
}
