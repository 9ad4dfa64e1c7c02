/** The files of examples/osmocom, copied into a folder and set for one run. */
import { randomInt } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse, stringify } from 'yaml';
import { SAMPLE_RATE_HZ } from './air/stream.js';
import { CELL, type Plan } from './plan.js';

const EXAMPLES = new URL('../../examples/osmocom/', import.meta.url);
export const HTTP_PORTS = { page: 9610, trx: 9611 };
/** Timeslot 0 has the BCCH. */
const HOPPING = { timeslots: [1, 2, 3, 4, 5, 6, 7], hsn: 5, carriers: [...CELL.arfcns.keys()] };

/** The BSC's timers follow the wall clock, which a slowed radio does not. */
const PATIENCE = ['network', ...['T3101', 'T10'].map((timer) => ` timer net ${timer} 30`)];

const HOPPING_LINES = [
  'network',
  ' bts 0',
  ...HOPPING.carriers.flatMap((carrier) => [
    `  trx ${carrier}`,
    ...HOPPING.timeslots.flatMap((timeslot) => [
      `   timeslot ${timeslot}`,
      '    hopping enabled 1',
      `    hopping sequence-number ${HOPPING.hsn}`,
      `    hopping maio ${carrier}`,
      ...CELL.arfcns.map((arfcn) => `    hopping arfcn add ${arfcn}`),
    ]),
  ]),
];

/** Osmocom's ports are fixed, so each run takes a loopback address of its own. */
export const privateAddress = (): string =>
  [127, randomInt(1, 255), randomInt(256), randomInt(1, 255)].join('.');

export function writeSite(folder: string, address: string, { antennas, hopping }: Plan): void {
  const copy = (name: string, change: (text: string) => string): void =>
    writeFileSync(join(folder, name), change(readFileSync(new URL(name, EXAMPLES), 'utf8')));
  const withLines = (name: string, lines: string[]): void =>
    copy(name, (text) => [text.replaceAll('127.0.0.1', address), ...lines, ''].join('\n'));
  const withKeys = (name: string, keys: object): void =>
    copy(name, (text) => stringify({ ...(parse(text) as object), ...keys }));

  const endpoint = (port: number): string => `tcp://${address}:${port}`;
  const shared = { antennas, uplink: endpoint(5610), weights: endpoint(5611) };
  withLines('osmo-bsc.cfg', [...PATIENCE, ...(hopping ? HOPPING_LINES : [])]);
  // It would note in every frame that the radio is slow.
  withLines('osmo-bts.cfg', ['log stderr', ' logging level l1c error']);
  withKeys('beamd.yaml', { ...shared, http: `${address}:${HTTP_PORTS.page}` });
  withKeys('trx.yaml', {
    ...shared,
    http: `${address}:${HTTP_PORTS.trx}`,
    sample_rate_hz: SAMPLE_RATE_HZ,
    rx: endpoint(5612),
    tx: endpoint(5613),
    bind: address,
    peer: address,
    hopping: hopping ? [HOPPING] : [],
  });
}
