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
export type Band = (typeof BAND_NAMES)[number];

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

const PLANS: Record<Band, BandPlan> = {
  gsm850: { duplexHz: 45e6, runs: [[128, 251, 824.2e6]] },
  // The variants nest, so the plain name takes every carrier of P, E, R and ER-GSM.
  gsm900: gsm900From(940),
  pgsm900: { duplexHz: 45e6, runs: [[1, 124, 890.2e6]] },
  egsm900: gsm900From(975),
  rgsm900: gsm900From(955),
  dcs1800: { duplexHz: 95e6, runs: [[512, 885, 1710.2e6]] },
  pcs1900: { duplexHz: 80e6, runs: [[512, 810, 1850.2e6]] },
};

/** The frequencies of an ARFCN, or undefined where the band has no such carrier. */
export function carrierOf(band: Band, arfcn: number): Carrier | undefined {
  const { duplexHz, runs } = PLANS[band];
  const run = runs.find(([first, last]) => arfcn >= first && arfcn <= last);
  if (!run || !Number.isInteger(arfcn)) return undefined;
  const uplinkHz = run[2] + CARRIER_SPACING_HZ * (arfcn - run[0]);
  return { uplinkHz, downlinkHz: uplinkHz + duplexHz };
}

/** The lowest and the highest carrier of a band. */
export function bandEdges(band: Band): readonly [Carrier, Carrier] {
  const { runs } = PLANS[band];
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
  return PLANS[band].runs.map(([first, last]) => `${first}..${last}`).join(' or ');
}
