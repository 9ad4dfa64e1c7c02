import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadConfig } from '../../src/daemon/config/load.js';
import { ROOT, scratchFolder } from '../support/cli.js';
import { configFile, serve } from '../support/daemon.js';
import { needProgram } from '../support/needs.js';

const read = (path: string) => readFileSync(join(ROOT, path), 'utf8');

test('the generated tables of the docs are up to date', () => {
  const { status, stderr } = spawnSync(process.execPath, ['scripts/generate-docs.js', '--check'], {
    cwd: ROOT,
  });
  expect([status, String(stderr)]).toEqual([0, '']);
});

test('the metrics page lists all that a running daemon serves', async () => {
  const daemon = await serve(['--record', scratchFolder()]);
  const served = [...(await daemon.scrape()).matchAll(/^# TYPE (\w+)/gm)].map(([, name]) => name);
  const listed = [
    ...read('docs/metrics.md').matchAll(/^\| `(\w+)` \| (?:counter|gauge|histogram)/gm),
  ];
  expect(listed.map(([, name]) => name)).toEqual(served.sort());
});

test('the protocol page has every field of proto/ under its number', () => {
  const protos = readdirSync(join(ROOT, 'proto/beamd/v1')).map((name) =>
    read(`proto/beamd/v1/${name}`),
  );
  const fields = [...protos.join('').matchAll(/ ([a-z_]+) = (\d+);/g)];
  expect(fields.length).toBeGreaterThan(30);
  for (const [, name, number] of fields)
    expect(read('docs/protocol.md')).toContain(`| ${number} | \`${name}\` |`);
});

test("the configuration page's example is valid", () => {
  const [, example] = /```yaml\n([^]*?)```/.exec(read('docs/configuration.md'))!;
  expect(loadConfig(configFile(example)).sectors).toHaveLength(3);
});

test('Prometheus reads the metrics', async (context) => {
  const promtool = needProgram(context, 'promtool');
  const input = await (await serve()).scrape();
  const { status, stderr } = spawnSync(promtool, ['check', 'metrics'], { input });
  expect([status, String(stderr)]).toEqual([0, '']);
});
