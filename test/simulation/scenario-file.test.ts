import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { stringify } from 'yaml';
import { z } from 'zod';
import { loadScenario, PRESETS, scenarioDocument } from '../../src/simulation/scenario-file.js';
import { scenarioFields } from '../../src/simulation/scenario.js';
import { Simulator } from '../../src/simulation/simulator.js';
import { snakeCase } from '../../src/text/words.js';
import { ROOT, scratchFolder } from '../support/cli.js';

function load(text: string | Buffer) {
  const path = join(scratchFolder(), 's.yaml');
  writeFileSync(path, text);
  return loadScenario(path);
}

describe('a scenario file', () => {
  it('of version 1 is read', () => {
    expect(loadScenario(join(ROOT, 'fixtures/scenario-v1.yaml'))).toMatchObject({
      seed: 7,
      array: { antennas: 4, spacingM: 0.08, pattern: 'sector' },
      mobiles: [{ distanceM: 1500 }, { azimuthDeg: [10, 40], spreadDeg: 2.5, dtx: true }],
      interference: { case: 'fhu', ciDb: 6, cells: 9 },
      faults: { phaseErrorDeg: 3 },
    });
  });

  it.each(Object.keys(PRESETS))('can hold the preset %s, which runs', (name) => {
    const scenario = loadScenario(name);
    expect(load(stringify(scenarioDocument(scenario)))).toEqual(scenario);
    expect(new Simulator(scenario).next(3).batch.samples.every(Number.isFinite)).toBe(true);
  });

  it('has each of its keys in the manual, whose example is valid', () => {
    const manual = readFileSync(join(ROOT, 'docs/simulation.md'), 'utf8');
    const keys: string[] = [];
    const noting = (shape: z.ZodRawShape) => (
      keys.push(...Object.keys(shape)),
      z.strictObject(shape)
    );
    noting(scenarioFields(noting as typeof z.strictObject));
    expect(keys.map(snakeCase).filter((key) => !manual.includes(`\`${key}`))).toEqual([]);
    expect(load(/```yaml\n([^`]*)/.exec(manual)![1]).mobiles).toHaveLength(2);
  });

  it('reads the same when Windows saved it', () => {
    const text = 'snr_db: 3\nmobiles:\n  - model: bu\n';
    expect(load(Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le'))).toEqual(
      load(text),
    );
  });

  it.each([
    ['seed: 1\nsnr_db: 500', /s\.yaml:2: snr_db: expected a number \(-30 to 100\), got 500/],
    ['mobiles:\n  - distance: 900', /:2: mobiles\[0\].*did you mean distance_m/],
    ['mobiles:\n  - model: rural', /model: expected one of tu, bu, gaao, gaa, gwssus, plane-wave/],
    ['mobiles:\n  - azimuth_deg: [0, 120]', /azimuth_deg: expected a number from -90 to 90/],
    ['faults:\n  branch_phases_deg: [1, 2]', /:2: faults.branch_phases_deg: expected 8 values/],
    ['array: { spacing_m: 0.1, spacing_wavelengths: 1 }', /array: expected one spacing/],
    ['arfcns: [3]', /arfcns: expected 512.*885 in dcs1800, got 3/],
    ['version: 2', /version: expected 1, got 2/],
  ])('names the key and what is valid: %j', (text, message) => {
    expect(() => load(text)).toThrow(message);
  });
});
