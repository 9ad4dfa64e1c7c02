import fc from 'fast-check';
import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import { z } from 'zod';
import { checkValue, parseYaml } from '../../src/text/yaml-file.js';

const sector = z.strictObject({
  name: z.string(),
  window: z.int().min(1).max(1024).default(21),
  spacingM: z.number().positive().optional(),
  estimator: z.enum(['mdp', 'generalized-sicr']).optional(),
  record: z.union([z.boolean(), z.strictObject({ path: z.string() })]).optional(),
});
const schema = z.strictObject({ sectors: z.array(sector).default([]) });
const parse = (text: string) => parseYaml(text, schema, 'c.yaml');

test('an empty file takes the defaults', () => {
  expect(parse('# nothing yet\n')).toEqual({ sectors: [] });
});

test.each([
  ['window: 0', 'window: expected a whole number (1 to 1024), got 0'],
  ['window: ten', 'window: expected a whole number (1 to 1024), got "ten"'],
  ['window:', 'window: expected a whole number (1 to 1024), got nothing'],
  ['spacingM: 0,08', 'spacingM: expected a number (above 0), got "0,08"'],
  ['windwo: 3', 'windwo: unknown key (did you mean window?)'],
  ['spacing_m: 3', 'spacing_m: unknown key (did you mean spacingM?)'],
  ['zzz: 3', 'zzz: unknown key; expected one of name, window, spacingM, estimator, record'],
  [
    'estimator: mdq',
    'estimator: expected one of mdp, generalized-sicr, got "mdq" (did you mean mdp?)',
  ],
  ['record: { path: [3] }', 'record.path: expected text, got a list of 1'],
  ['record: 3', 'record: expected true or false or keys with values, got 3'],
])('names the key, line and range of %j', (line, message) => {
  const text = `sectors:\n  - name: a\n  - name: b\n    ${line}\n`;
  expect(() => parse(text)).toThrow(new Error(`c.yaml:4: sectors[1].${message}`));
});

test('a missing key is reported at its parent, with every other problem', () => {
  expect(() => parse('\nsectors:\n  - window: 2000\n')).toThrow(
    /^c.yaml:3: sectors\[0\].name: expected text, got nothing\nc.yaml:3: sectors\[0\].window/,
  );
});

test('broken YAML is reported with its line', () => {
  expect(() => parse('sectors: []\nsectors: []')).toThrow(/^c.yaml:2: .*unique/);
  expect(() => parse('sectors:\n\t- name: a')).toThrow(/^c.yaml:2: Tabs/);
  expect(() => parse('\n// mine\n{\n"sectors": []}')).toThrow(
    /^c.yaml:2: .*starts with #, got \/\//,
  );
  expect(() => parse('sectors: *gone')).toThrow(/^c.yaml.*gone/);
});

test('a parsed value gets the same words', () => {
  expect(() => checkValue({ sectors: 1 }, schema)).toThrow(/^sectors: expected a list, got 1$/);
});

test('valid documents survive, and junk gives an error that names the file', () => {
  const sectors = fc.array(
    fc.record({ name: fc.string(), window: fc.integer({ min: 1, max: 1024 }) }),
  );
  fc.assert(
    fc.property(sectors, (list) => {
      expect(parse(stringify({ sectors: list }))).toEqual({ sectors: list });
    }),
    { seed: 5 },
  );
  const pieces = fc.constantFrom('sectors', 'name', ': ', '- ', '\n', '  ', ...'[]{}"&*!?1,');
  const junk = fc.oneof(fc.string({ unit: pieces }), fc.json());
  const property = fc.property(junk, (text) => {
    try {
      return Array.isArray(parse(text).sectors);
    } catch (error) {
      return /^c\.yaml(:\d+)?: /.test((error as Error).message);
    }
  });
  fc.assert(property, { seed: 6, numRuns: 500 });
});

test('a value is read as the type that its key takes', () => {
  const text = `sectors:
  - &first { name: 001, window: "12", spacingM: ' 7e-2', estimator: MDP, record: "True" }
  - { <<: *first, name: 12E4, window: 012 }
  - { name: 1.10, record: { path: true } }`;
  const first = { name: '001', window: 12, spacingM: 0.07, estimator: 'mdp', record: true };
  expect(parse(text).sectors).toEqual([
    first,
    { ...first, name: '12E4' },
    { name: '1.10', window: 21, record: { path: 'true' } },
  ]);
});

test('only a frequency takes a prefix', () => {
  const rates = z.strictObject({ rate_hz: z.number(), length_m: z.number().optional() });
  expect(parseYaml('rate_hz: 500k', rates, 'c.yaml')).toEqual({ rate_hz: 500_000 });
  expect(() => parseYaml('rate_hz: 1\nlength_m: 7m', rates, 'c.yaml')).toThrow('got "7m"');
});

test('a text of too many values or aliases is refused, and many unknown keys give ten lines', () => {
  expect(() => parse(`sectors: [${'0,'.repeat(250_000)}]`)).toThrow('at most 500000 values');
  expect(() => parse(`a: &a 1\nb: [${'*a,'.repeat(1001)}]`)).toThrow('c.yaml:2: expected at most');
  const keys = Array.from({ length: 5000 }, (_, k) => `key${k}: 1\n`).join('');
  expect(() => parse(keys)).toThrow(/^(c.yaml:\d+: key\d: unknown key.*\n?){10}$/);
});
