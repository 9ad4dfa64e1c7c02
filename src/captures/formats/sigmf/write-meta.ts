import { packageVersion } from '../../../text/version.js';
import { SYMBOL_RATE_HZ } from '../../../gsm/frames.js';
import type { Segment } from '../../capture.js';
import type { WriterOptions, Written } from '../../writing/writer.js';

/** The version of the `beamd` extension. Its first number rises when old readers would err. */
export const EXTENSION_VERSION = '1.0.0';

function captureSegments({ antennas, segments }: Written, options: WriterOptions): object[] {
  const { positionsM, spacingM } = options.beamformer ?? {};
  const positions =
    spacingM === undefined
      ? positionsM
      : Array.from({ length: antennas }, (_, k) => [0, k * spacingM]);
  const all: readonly Segment[] = segments[0]?.start === 0 ? segments : [{ start: 0 }, ...segments];
  let lost = 0;
  return all.map((segment, index) => {
    const counted = index === 0 || segment.lostSamples !== undefined;
    lost += segment.lostSamples ?? 0;
    return {
      'core:sample_start': segment.start,
      'core:global_index': counted && all.length > 1 ? segment.start + lost : undefined,
      'core:frequency': segment.frequencyHz ?? options.frequencyHz,
      'spatial:element_geometry': positions?.map(([x, y]) => ({ point: [x, y, 0] })),
      'spatial:emitter_bearing':
        segment.trueAzimuthDeg === undefined
          ? undefined
          : { azimuth: (segment.trueAzimuthDeg + 360) % 360 },
      'spatial:calibration': segment.calibration ? { caltype: 'other' } : undefined,
    };
  });
}

/** The text of a .sigmf-meta file. */
export function formatSigmfMeta(written: Written, options: WriterOptions): string {
  const { antennas, shape } = written;
  const global = {
    'core:version': '1.2.5',
    'core:datatype': written.integers ? 'ci16_le' : 'cf32_le',
    'core:num_channels': antennas,
    'core:sample_rate': shape ? shape.samplesPerSymbol * SYMBOL_RATE_HZ : options.sampleRateHz,
    'core:sha512': written.sha512,
    'core:description': options.description,
    'core:recorder': `beamd ${packageVersion()}`,
    'core:extensions': [
      { name: 'spatial', version: '1.1.0', optional: true },
      { name: 'beamd', version: EXTENSION_VERSION, optional: true },
    ],
    'spatial:num_elements': antennas,
    'spatial:channel_index': 0,
    'beamd:kind': shape ? 'bursts' : 'stream',
    'beamd:samples_per_burst': shape?.samplesPerBurst,
    'beamd:samples_per_symbol': shape?.samplesPerSymbol,
    'beamd:first_symbol': shape?.firstSymbol,
    'beamd:burst_table': shape && true,
    'beamd:tsc': options.tsc,
    'beamd:dc_removed': shape && options.beamformer?.subtractDc === false ? true : undefined,
    'beamd:band': options.beamformer?.band,
    'beamd:spacing_wavelengths': options.beamformer?.spacingWavelengths,
  };
  const captures = captureSegments(written, options);
  return `${JSON.stringify({ global, captures, annotations: [] }, null, 2)}\n`;
}
