import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import { formatHostPort, parseHostPort } from '../../../src/daemon/config/addresses.js';
import { configSchema, daemonFields } from '../../../src/daemon/config/schema.js';
import { loadConfig } from '../../../src/daemon/config/load.js';
import { parseYaml } from '../../../src/text/yaml-file.js';
import { ROOT, scratchFolder } from '../../support/cli.js';
import { configFile } from '../../support/daemon.js';

const SEEDED = { seed: 5610, numRuns: 200 };

test('the defaults are those that clients rely on', () => {
  expect(loadConfig()).toMatchObject({
    uplink: 'tcp://127.0.0.1:5610',
    weights: 'tcp://127.0.0.1:5611',
    http: '127.0.0.1:9610',
    sectors: [{ name: 'main', options: {} }],
  });
  expect(loadConfig(configFile('# nothing yet\n'))).toEqual(loadConfig());
});

test('a version 1 file opens, and a sector takes from the top what it leaves out', () => {
  const { uplink, sectors } = loadConfig(join(ROOT, 'fixtures/config-v1.yaml'));
  expect(uplink).toBe('tcp://127.0.0.1:6610');
  expect(sectors).toEqual([
    {
      name: 'north',
      bearingDeg: 0,
      options: { band: 'gsm900', refine: true, spacingM: 0.16, beaconArfcns: [10] },
    },
    {
      name: 'south-east',
      bearingDeg: 120.5,
      options: { band: 'gsm900', refine: false, antennas: 4, window: 13 },
    },
  ]);
});

test("a sector's own shape replaces the shared one", () => {
  const text = 'spacing_m: 0.1\nsectors: [{name: a, positions_m: [[0, 0], [0, 1]]}, {name: b}]';
  const shapes = loadConfig(configFile(text)).sectors.map(({ options }) => Object.keys(options!));
  expect(shapes).toEqual([['positionsM'], ['spacingM']]);
});

test.each([
  ['version: 2', ':1: version: expected 1, got 2'],
  ['\nspacingM: 0.1', ':2: spacingM: unknown key (did you mean spacing_m?)'],
  [
    'sectors:\n  - name: a\n    window: 0',
    ':3: sectors[0].window: expected a whole number (1 to 1024), got 0',
  ],
  ['estimator: mpd', 'estimator: expected one of mdp'],
  ['sectors:\n  - name: a\n  - name: a', ':3: sectors[1].name: expected a name of its own'],
  ['sectors:\n  - name: a/b', ':2: sectors[0].name: expected up to 64 letters'],
  [
    'antennas: 2\nsectors:\n  - name: a\n    exclude_antennas: [2]',
    ':4: sectors[0].exclude_antennas: expected elements 0..1',
  ],
  ['http: 9610', ':1: http: expected HOST:PORT, got "9610"'],
  [
    'uplink: 127.0.0.1:5610',
    'uplink: expected tcp://ADDRESS:PORT or ipc://PATH, got "127.0.0.1:5610"',
  ],
  ['client_key_files: [a.key]', 'expected secret_key_file too'],
  ['secret_key_file: a.key_secret', 'expected client_key_files too'],
  ['calibration: absent.json', 'absent.json: no such file'],
])('%j is refused', (text, problem) => {
  expect(() => loadConfig(configFile(text))).toThrow(problem);
});

test('any valid sectors come back as they were written', () => {
  const sector = fc.record(
    {
      name: fc.stringMatching(/^[a-zA-Z0-9][\w.-]{0,20}$/),
      antennas: fc.integer({ min: 1, max: 32 }),
      spacing_m: fc.double({ min: 0.01, max: 1, noNaN: true }),
      detect: fc.boolean(),
    },
    { requiredKeys: ['name'] },
  );
  const folder = scratchFolder();
  fc.assert(
    fc.property(
      fc.uniqueArray(sector, { minLength: 1, selector: ({ name }) => name }),
      (sectors) => {
        expect(loadConfig(configFile(stringify({ sectors }), folder)).sectors).toEqual(
          sectors.map(({ name, spacing_m, ...rest }) => ({
            name,
            options: { ...rest, spacingM: spacing_m },
          })),
        );
      },
    ),
    SEEDED,
  );
});

test('junk is taken or refused with its place, and never crashes the reader', () => {
  const key = fc.constantFrom(
    ...Object.keys(daemonFields),
    'sectors',
    'name',
    'positions_m',
    'band',
    '__proto__',
  );
  const entries = fc.dictionary(key, fc.jsonValue({ maxDepth: 2 }), { maxKeys: 3 });
  const documents = fc
    .oneof(entries, fc.record({ sectors: fc.array(entries) }))
    .map((value) => stringify(value));
  fc.assert(
    fc.property(fc.oneof(documents, fc.string({ unit: 'binary' })), (text) => {
      try {
        parseYaml(text, configSchema, 'junk.yaml');
      } catch (error) {
        expect((error as Error).message).toMatch(/^junk\.yaml:/);
      }
    }),
    SEEDED,
  );
});

test('addresses survive a round trip, and junk is no address', () => {
  const address = fc.record({
    host: fc.oneof(fc.ipV4(), fc.ipV6(), fc.domain()),
    port: fc.nat(65_535),
  });
  fc.assert(
    fc.property(
      address,
      (given) => void expect(parseHostPort(formatHostPort(given))).toEqual(given),
    ),
    SEEDED,
  );
  expect(['', ':1', 'a', 'a:', 'a:65536', '::1:80', 'a b:1'].filter(parseHostPort)).toEqual([]);
});

test('names stay as written, and values may be spelled as people do', () => {
  const stream = '{ endpoint: "ipc://a", sample_rate_hz: 1M, tsc: "3" }';
  const text = `log_level: WARN\nsectors: [{ name: 001, gnuradio: ${stream} }, { name: 12E4 }, { name: 1 }]`;
  expect(loadConfig(configFile(text))).toMatchObject({
    logLevel: 'warn',
    sectors: [
      { name: '001', gnuradio: { sample_rate_hz: 1e6, tsc: 3 } },
      { name: '12E4' },
      { name: '1' },
    ],
  });
});
