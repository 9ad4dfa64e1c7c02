// Takes a fresh clone to a runnable dist/: packages, the addon, then the TypeScript.
// With --package it is npm's `prepare` step: no installing, no addon, but type declarations.
import { chmodSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { filesUnder, isStale, root, run } from './steps.js';

const packaging = process.argv.includes('--package');
const executable = 'dist/cli/main.js';

if (!packaging) {
  if (isStale('node_modules/.package-lock.json', ['package-lock.json'])) {
    run('npm', ['ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund']);
  }
  await import('./build-addon.js');
}

await import('./generate-wire.js');

if (packaging || isStale(executable, ['src', 'proto', 'scripts'])) {
  const esbuild = await import('esbuild');
  rmSync(join(root, 'dist'), { recursive: true, force: true });
  await esbuild.build({
    entryPoints: filesUnder('src').filter(
      (file) => /(?<!\.d)\.ts$/.test(file) && !file.startsWith(join(root, 'src/web/client')),
    ),
    outbase: join(root, 'src'),
    outdir: join(root, 'dist'),
    platform: 'node',
    target: 'node20',
  });
  await import('./build-web.js');
  chmodSync(join(root, executable), 0o755);
}

if (packaging) run(process.execPath, ['node_modules/typescript/bin/tsc', '--emitDeclarationOnly']);
