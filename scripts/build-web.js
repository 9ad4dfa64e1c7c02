// Bundles the browser code of src/web/client, uPlot included, into dist/web/assets.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { root } from './steps.js';

const licence = readFileSync(join(root, 'node_modules/uplot/LICENSE'), 'utf8');
const notice = `/*! Includes uPlot, https://github.com/leeoniya/uPlot\n\n${licence.replaceAll('\r', '')}*/`;

await build({
  entryPoints: ['report.ts', 'live.ts', 'live.html'].map((file) =>
    join(root, 'src/web/client', file),
  ),
  outdir: join(root, 'dist/web/assets'),
  bundle: true,
  minify: true,
  target: ['es2022', 'chrome111', 'firefox115', 'safari16.4'],
  loader: { '.html': 'copy' },
  banner: { js: notice },
});
