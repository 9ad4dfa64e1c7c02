import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeText, quoted, readTextFile } from '../../src/text/decode.js';
import { scratchFolder } from '../support/cli.js';

const ENCODERS: Record<string, (text: string) => Buffer> = {
  'UTF-8': (text) => Buffer.from(text),
  'UTF-8 with a mark': (text) => Buffer.from(`\ufeff${text}`),
  'UTF-16LE': (text) => Buffer.from(text, 'utf16le'),
  'UTF-16LE with a mark': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'UTF-16BE': (text) => Buffer.from(text, 'utf16le').swap16(),
  'UTF-16BE with a mark': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
};

test.each(Object.keys(ENCODERS))('reads %s with any line ending', (name) => {
  const lines = fc.array(fc.string({ unit: 'grapheme' }), { minLength: 1 });
  const property = fc.property(lines, fc.constantFrom('\n', '\r\n', '\r'), (rest, ending) => {
    const bytes = ENCODERS[name](['a', ...rest].join(ending));
    expect(decodeText(bytes, 'f')).toBe(['a', ...rest].join('\n'));
  });
  fc.assert(property, { seed: 1 });
});

test('reads a legacy code page', () => {
  expect(decodeText(Uint8Array.of(0x33, 0x30, 0xb0), 'f')).toBe('30°');
});

test('junk is text or a named error', () => {
  const property = fc.property(fc.uint8Array(), (bytes) => {
    let outcome: string;
    try {
      outcome = decodeText(bytes, 'f');
    } catch (error) {
      return (error as Error).message === 'f: expected text, got binary data';
    }
    return !/[\0\r]/.test(outcome);
  });
  fc.assert(property, { seed: 2 });
});

test('names the path and the cause', () => {
  const folder = scratchFolder();
  const path = join(folder, 'a.txt');
  expect(() => readTextFile(path, 9)).toThrow(`${path}: no such file`);
  expect(() => readTextFile(folder, 9)).toThrow('expected a file, got a folder');
  writeFileSync(path, '123456789');
  expect(readTextFile(path, 9)).toBe('123456789');
  expect(() => readTextFile(path, 8)).toThrow('expected at most 8 bytes');
});

test('quoted text cannot steer a terminal', () => {
  expect(quoted('a\u001b[2J\n')).toBe('"a\ufffd[2J\ufffd"');
});
