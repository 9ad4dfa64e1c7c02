// Fails if an #include in native/ points up the order of its folders, or closes a circle.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';

/** From the bottom up. Each may include only itself and those before it. */
const LAYERS = [
  'gsm',
  'kernels',
  'linalg',
  'array',
  'estimators',
  'engine',
  'stream',
  'modem',
  'trx',
  'addon',
];

const levelOf = (file) => LAYERS.indexOf(dirname(file));
const problems = [];
const finished = new Set();

function visit(file, path = []) {
  if (path.includes(file)) problems.push(`a circle: ${[...path, file].join(' → ')}`);
  if (path.includes(file) || finished.has(file)) return;
  if (levelOf(file) < 0) problems.push(`${file}: its folder has no place in LAYERS`);
  const text = readFileSync(`native/${file}`, 'utf8');
  for (const [, included] of text.matchAll(/^#include "(.+)"/gm)) {
    if (levelOf(included) > levelOf(file)) problems.push(`${file} includes ${included}, above it`);
    visit(included, [...path, file]);
  }
  finished.add(file);
}

for (const file of readdirSync('native', { recursive: true })) {
  if (/\.(h|cpp)$/.test(file)) visit(file);
}
for (const problem of problems) console.error(`native/: ${problem}`);
process.exitCode = problems.length > 0 ? 1 : 0;
