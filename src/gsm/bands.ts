/** GSM bands and their carriers (3GPP TS 45.005). */

export const BAND_NAMES = [
  'gsm850',
  'gsm900',
  'pgsm900',
  'egsm900',
  'rgsm900',
  'dcs1800',
  'pcs1900',
] as const;
export type GsmBand = (typeof BAND_NAMES)[number];
/**
 * Any other frequencies, such as `2404-2478 MHz`, or `2404-2424/2460 MHz` with a downlink of its
 * own. Its carriers are numbered as ARFCNs are, evenly from the lowest frequency to the highest.
 */
export type FreeBand = `${string} MHz`;
export type Band = GsmBand | FreeBand;

export const DEFAULT_BAND = 'dcs1800';

export interface Carrier {
  readonly uplinkHz: number;
  readonly downlinkHz: number;
}

/** ARFCNs run from 0 to one below this. */
export const ARFCN_COUNT = 1024;

const CARRIER_SPACING_HZ = 200_000;

interface BandPlan {
  readonly duplexHz: number;
  /** Runs of [first ARFCN, last ARFCN, uplink frequency of the first], lowest frequency first. */
  readonly runs: readonly (readonly [number, number, number])[];
}

const gsm900From = (first: number): BandPlan => ({
  duplexHz: 45e6,
  runs: [
    [first, 1023, 890e6 + CARRIER_SPACING_HZ * (first - ARFCN_COUNT)],
    [0, 124, 890e6],
  ],
});

const PLANS: Record<GsmBand, BandPlan> = {
  gsm850: { duplexHz: 45e6, runs: [[128, 251, 824.2e6]] },
  // The variants nest, so the plain name takes every carrier of P, E, R and ER-GSM.
  gsm900: gsm900From(940),
  pgsm900: { duplexHz: 45e6, runs: [[1, 124, 890.2e6]] },
  egsm900: gsm900From(975),
  rgsm900: gsm900From(955),
  dcs1800: { duplexHz: 95e6, runs: [[512, 885, 1710.2e6]] },
  pcs1900: { duplexHz: 80e6, runs: [[512, 810, 1850.2e6]] },
};

export type SpanHz = readonly [lowest: number, highest: number];

/** Below this, a frequency was most likely given in MHz. */
export const FREQUENCY_RANGE_HZ: SpanHz = [1e5, 1e12];

export function freeBand(uplink: SpanHz, downlink: SpanHz): FreeBand {
  const names = [uplink, downlink].map((span) =>
    [...new Set(span)].map((hz) => hz / 1e6).join('-'),
  );
  return `${[...new Set(names)].join('/')} MHz`;
}

export const isFreeBand = (band: unknown): band is FreeBand =>
  typeof band === 'string' && /^[\d.]+(-[\d.]+)?(\/[\d.]+(-[\d.]+)?)? MHz$/.test(band);

/** The number of the carrier that is nearest to a frequency, on a link of a free band. */
export const carrierNumberIn = ([lowest, highest]: SpanHz, frequencyHz: number): number =>
  Math.round(((ARFCN_COUNT - 1) * (frequencyHz - lowest)) / (highest - lowest || 1));

function freeCarrier(band: FreeBand, number: number): Carrier {
  const [uplinkHz, downlinkHz = uplinkHz] = band.split('/').map((span) => {
    const [lowest, highest = lowest] = span.split('-').map(parseFloat);
    return 1e6 * (lowest + ((highest - lowest) * number) / (ARFCN_COUNT - 1));
  });
  return { uplinkHz, downlinkHz };
}

const runsOf = (band: Band): BandPlan['runs'] =>
  isFreeBand(band) ? [[0, ARFCN_COUNT - 1, NaN]] : PLANS[band].runs;

/** The frequencies of an ARFCN, or undefined where the band has no such carrier. */
export function carrierOf(band: Band, arfcn: number): Carrier | undefined {
  const run = runsOf(band).find(([first, last]) => arfcn >= first && arfcn <= last);
  if (!run || !Number.isInteger(arfcn)) return undefined;
  if (isFreeBand(band)) return freeCarrier(band, arfcn);
  const uplinkHz = run[2] + CARRIER_SPACING_HZ * (arfcn - run[0]);
  return { uplinkHz, downlinkHz: uplinkHz + PLANS[band].duplexHz };
}

/** The ARFCN that has a frequency on one link, in whichever GSM band has it. */
export function arfcnAt(link: keyof Carrier, frequencyHz: number): number | undefined {
  for (let arfcn = 0; arfcn < ARFCN_COUNT; arfcn++) {
    if (BAND_NAMES.some((band) => carrierOf(band, arfcn)?.[link] === frequencyHz)) return arfcn;
  }
  return undefined;
}

/** The lowest and the highest carrier of a band. */
export function bandEdges(band: Band): readonly [Carrier, Carrier] {
  const runs = runsOf(band);
  return [carrierOf(band, runs[0][0])!, carrierOf(band, runs[runs.length - 1][1])!];
}

/** The frequencies that stand in for a burst with no ARFCN. */
export function bandMiddle(band: Band): Carrier {
  const [low, high] = bandEdges(band);
  return {
    uplinkHz: (low.uplinkHz + high.uplinkHz) / 2,
    downlinkHz: (low.downlinkHz + high.downlinkHz) / 2,
  };
}

/** A band's ARFCNs for a message, such as "975..1023 or 0..124". */
export function describeArfcns(band: Band): string {
  return runsOf(band)
    .map(([first, last]) => `${first}..${last}`)
    .join(' or ');
}
