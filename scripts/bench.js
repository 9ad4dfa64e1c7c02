// Runs the benchmarks of bench/, each in a process of its own: all, or those named as arguments.
// A benchmark is a file that exports `run`.
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { basename, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { filesUnder, root } from './steps.js';

const topics = readdirSync(join(root, 'bench'))
  .filter((name) => name.endsWith('.ts'))
  .filter((name) => /function run\(/.test(readFileSync(join(root, 'bench', name), 'utf8')))
  .map((name) => basename(name, '.ts'));
const wanted = process.argv.length > 2 ? process.argv.slice(2) : topics;
const unknown = wanted.find((topic) => !topics.includes(topic));
if (unknown) {
  console.error(`bench: expected any of ${topics.join(', ')}, got "${unknown}"`);
  process.exit(2);
}

// The output lies as deep as bench/ does, and imports the product as built, from dist/.
const outdir = join(root, 'build-bench');
await build({
  entryPoints: filesUnder('bench').filter((file) => file.endsWith('.ts')),
  outbase: join(root, 'bench'),
  outdir,
  bundle: true,
  packages: 'external',
  format: 'esm',
  platform: 'node',
  plugins: [
    {
      name: 'built-product',
      setup({ onResolve }) {
        onResolve({ filter: /\.\.\/(src|generated)\// }, ({ path, resolveDir }) => {
          const file = join(resolveDir, path).replace(join(root, 'src'), join(root, 'dist'));
          return { path: pathToFileURL(file).href, external: true };
        });
      },
    },
  ],
});

console.log(`${cpus()[0].model}, ${cpus().length} cores, Node ${process.version}`);
for (const topic of wanted) {
  console.log(`\n== ${topic} ==`);
  const module = JSON.stringify(pathToFileURL(join(outdir, `${topic}.js`)).href);
  const code = `import(${module}).then(({ run }) => run())`;
  const { status } = spawnSync(process.execPath, ['-e', code], { cwd: root, stdio: 'inherit' });
  if (status !== 0) process.exitCode = 1;
}
