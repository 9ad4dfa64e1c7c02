import { expect, test } from 'vitest';
import { carrierOf } from '../../src/gsm/bands.js';

// The ends of each band in 3GPP TS 45.005, table 2-2.
test.each([
  ['gsm850', 128, 824.2, 869.2],
  ['gsm850', 251, 848.8, 893.8],
  ['pgsm900', 1, 890.2, 935.2],
  ['pgsm900', 124, 914.8, 959.8],
  ['egsm900', 0, 890, 935],
  ['egsm900', 975, 880.2, 925.2],
  ['rgsm900', 955, 876.2, 921.2],
  ['gsm900', 1023, 889.8, 934.8],
  ['dcs1800', 512, 1710.2, 1805.2],
  ['dcs1800', 885, 1784.8, 1879.8],
  ['pcs1900', 512, 1850.2, 1930.2],
  ['pcs1900', 810, 1909.8, 1989.8],
] as const)('%s ARFCN %i', (band, arfcn, uplinkMhz, downlinkMhz) => {
  const carrier = carrierOf(band, arfcn)!;
  expect(carrier.uplinkHz / 1e6).toBeCloseTo(uplinkMhz, 6);
  expect(carrier.downlinkHz / 1e6).toBeCloseTo(downlinkMhz, 6);
});

test.each([
  ['pgsm900', 0],
  ['egsm900', 974],
  ['dcs1800', 886],
  ['pcs1900', 811],
] as const)('%s has no ARFCN %i', (band, arfcn) => {
  expect(carrierOf(band, arfcn)).toBeUndefined();
});
