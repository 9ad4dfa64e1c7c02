/** Swapped I and Q turn x into j·conj(x) and mirror every azimuth. All advice on that is here. */
import { describeElements, type Finding } from './finding.js';

/** One way to read a signal. */
export interface Reading {
  readonly tsc: number;
  /** It fits only with I and Q exchanged. */
  readonly iqSwapped: boolean;
}

/** In place. */
export function swapIq<T extends Int16Array | Float32Array>(samples: T): T {
  for (let i = 0; i < samples.length; i += 2) {
    const inPhase = samples[i];
    samples[i] = samples[i + 1];
    samples[i + 1] = inPhase;
  }
  return samples;
}

const swapped = (message: string): Finding => ({ code: 'iq_swapped', message });

/** `evidence` says what fits the file once I and Q are exchanged, and `flags` what else it needs. */
export const swappedInFile = (evidence: string, flags: readonly string[] = []): Finding =>
  swapped(
    `${evidence}, but only with I and Q swapped; add ${[...flags, '--swap-iq'].join(' ')}, ` +
      'without which every azimuth would be mirrored',
  );

export const swappedInFlowgraph = (tsc: number): Finding =>
  swapped(
    `TSC ${tsc} is on the air with I and Q swapped, which mirrors every azimuth; put a ` +
      `Complex Conjugate block on each antenna and use --tsc ${tsc}`,
  );

export const SWAPPED_BY_FLAG = swapped(
  'it fits with I and Q as they are; leave out --swap-iq, which would mirror every azimuth',
);

export const SWAPPED_ON_ALL = swapped(
  'I and Q are swapped on all elements: the spectrum is inverted and azimuths are mirrored',
);

/** Unless `certain`, all that is known is that these elements mirror the others. */
export function swappedOnSome(elements: readonly number[], certain: boolean): Finding {
  const doubt = certain ? '' : ' (or on all the others: only GSM bursts can tell which)';
  return { ...swapped(`I and Q are swapped on ${describeElements(elements)}${doubt}`), elements };
}
