import { MAX_ANTENNAS } from '../../array/geometry.js';

/** What each further channel has to explain, in variances. Chance gives about 1. */
const EVIDENCE_A_CHANNEL = 5;

/**
 * How many channels are interleaved in a series of [I, Q]. In one channel, every step from a sample
 * to the next is alike on average. In several, the step from the last channel back to the first
 * is another, so the steps repeat with the count as their period. This needs no GSM, rate or
 * calibration. It gives 1 without evidence, as with a weak signal near broadside.
 */
export function channelsIn(series: Float32Array, most = MAX_ANTENNAS): number {
  const count = series.length / 2 - 1;
  if (count < most) return 1;
  const [re, im] = [new Float64Array(count), new Float64Array(count)];
  for (let n = 0, i = 0; n < count; n++, i += 2) {
    re[n] = series[i + 2] * series[i] + series[i + 3] * series[i + 1] || 0;
    im[n] = series[i + 3] * series[i] - series[i + 2] * series[i + 1] || 0;
  }
  const power = re.reduce((sum, value, n) => sum + value ** 2 + im[n] ** 2, 0) / count;
  /** The steps' energy that a mean for each place in the period explains. */
  const explainedBy = (period: number): number => {
    const rows = Math.floor(count / period);
    const [sumRe, sumIm] = [new Float64Array(period), new Float64Array(period)];
    for (let n = 0; n < rows * period;) {
      for (let place = 0; place < period; place++, n++) {
        sumRe[place] += re[n];
        sumIm[place] += im[n];
      }
    }
    const [meanRe, meanIm] = [sumRe, sumIm].map((sums) => sums.reduce((a, b) => a + b) / period);
    return (
      sumRe.reduce((sum, x, k) => sum + (x - meanRe) ** 2 + (sumIm[k] - meanIm) ** 2, 0) / rows
    );
  };
  const scores = Array.from(
    { length: most },
    (_, k) => explainedBy(k + 1) / power - EVIDENCE_A_CHANNEL * k || 0,
  );
  return Math.max(0, scores.indexOf(Math.max(...scores))) + 1;
}
