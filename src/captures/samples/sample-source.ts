/** Samples of all antennas, read from any place in a file. */

/** [sample][antenna][I, Q]. Full scale is 2^15 for integers and 1 for floats. */
export type Samples = Int16Array | Float32Array;

/** One series of samples for all antennas. Bursts lie end to end. */
export interface SampleSource {
  readonly antennas: number;
  /** Samples of each antenna. */
  readonly length: number;
  /** A fresh array each time. */
  read(start: number, count: number): Samples;
}

export function toFloats(samples: Samples): Float32Array {
  if (samples instanceof Float32Array) return samples;
  const floats = new Float32Array(samples.length);
  for (let i = 0; i < samples.length; i++) floats[i] = samples[i] * 2 ** -15;
  return floats;
}

const wordsOf = ({ buffer, byteOffset, byteLength }: Samples): Int32Array =>
  new Int32Array(buffer, byteOffset, byteLength / 4);

/** Sources side by side as the antennas of one, as long as the shortest. */
export function stackAntennas(
  sources: readonly SampleSource[],
  warn?: (message: string) => void,
): SampleSource {
  if (sources.length === 1) return sources[0];
  const antennas = sources.reduce((sum, source) => sum + source.antennas, 0);
  const lengths = sources.map((source) => source.length);
  const [length, longest] = [Math.min(...lengths), Math.max(...lengths)];
  if (longest > length) {
    warn?.(
      `the antennas' files hold from ${length} to ${longest} samples; ` +
        `reading the ${length} that all of them have`,
    );
  }
  return {
    antennas,
    length,
    read(start, count) {
      const parts = sources.map((source) => source.read(start, count));
      const integers = parts.every((part) => part instanceof Int16Array);
      const stacked = new (integers ? Int16Array : Float32Array)(2 * antennas * count);
      // Moving words, whatever they mean, keeps one fast loop for both types.
      const out = wordsOf(stacked);
      const sampleWords = integers ? 1 : 2;
      const outWidth = sampleWords * antennas;
      let lane = 0;
      for (let k = 0; k < parts.length; k++) {
        const words = wordsOf(integers ? parts[k] : toFloats(parts[k]));
        const width = sampleWords * sources[k].antennas;
        for (let first = 0; first < width; first++, lane++) {
          for (let from = first, to = lane; from < words.length; from += width, to += outWidth) {
            out[to] = words[from];
          }
        }
      }
      return stacked;
    },
  };
}
