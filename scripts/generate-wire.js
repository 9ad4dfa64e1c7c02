// Turns proto/ into the codecs and types of generated/, unless they are up to date.
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { filesUnder, isStale, root, run } from './steps.js';

if (isStale('generated/wire.d.ts', ['proto', 'scripts/generate-wire.js'])) {
  mkdirSync(join(root, 'generated'), { recursive: true });
  run(process.execPath, [
    'node_modules/protobufjs-cli/bin/pbjs',
    ...['--target', 'static-module', '--wrap', 'esm', '--root', 'beamd', '--dts'],
    ...['--force-long', '--null-semantics'],
    ...['--no-create', '--no-verify', '--no-convert', '--no-delimited', '--no-typeurl'],
    ...['--out', 'generated/wire.js'],
    ...filesUnder('proto').sort(),
  ]);
}
