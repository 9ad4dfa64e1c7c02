import {
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, it } from 'vitest';
import { checkOutputPath, writeOutputFile } from '../../src/cli/shared/output-file.js';

const folder = mkdtempSync(join(tmpdir(), 'beamd-output-'));
afterAll(() => rmSync(folder, { recursive: true }));

it('replaces a file only when forced, and leaves no draft behind', () => {
  const path = join(folder, 'a.txt');
  writeOutputFile(path, 'first');
  expect(() => writeOutputFile(path, 'second')).toThrow(/exists already.*--force/);
  expect(readFileSync(path, 'utf8')).toBe('first');
  writeOutputFile(path, 'third', { force: true });
  expect(readFileSync(path, 'utf8')).toBe('third');
  expect(readdirSync(folder)).toEqual(['a.txt']);
});

it('replaces a file behind its link, and keeps it private', () => {
  const [path, link] = [join(folder, 'private.txt'), join(folder, 'latest.txt')];
  writeFileSync(path, 'old', { mode: 0o600 });
  symlinkSync(path, link);
  writeOutputFile(link, 'new', { force: true });
  expect(readFileSync(path, 'utf8')).toBe('new');
  expect(statSync(path).mode & 0o777).toBe(0o600);
});

it('never replaces an input, under whatever name', () => {
  const [input, link] = [join(folder, 'in.txt'), join(folder, 'link.txt')];
  writeOutputFile(input, 'capture');
  symlinkSync(input, link);
  expect(() => writeOutputFile(link, '', { force: true, inputs: [input] })).toThrow(/an input/);
});

it('refuses a folder and a missing folder before any work', () => {
  expect(() => checkOutputPath(folder, { force: true })).toThrow(/got a folder/);
  expect(() => checkOutputPath(join(folder, 'no', 'a.txt'))).toThrow(/no folder/);
});
