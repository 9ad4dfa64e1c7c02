/** What a user is told on a machine that lacks something, in a copy of the package. */
import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { needProgram } from '../support/needs.js';

const copy = mkdtempSync(join(tmpdir(), 'beamd-copy-'));
const tools = join(copy, 'tools');

beforeAll(() => {
  for (const path of ['package.json', 'scripts', 'dist', 'generated']) {
    cpSync(path, join(copy, path), { recursive: true });
  }
  symlinkSync(resolve('node_modules'), join(copy, 'node_modules'));
  mkdirSync(tools);
});
afterAll(() => rmSync(copy, { recursive: true }));

const node = (...args: string[]) =>
  spawnSync(process.execPath, args, { cwd: copy, env: { PATH: tools }, encoding: 'utf8' });

test('a missing CMake or compiler names the packages to install', (context) => {
  expect(node('scripts/build-addon.js')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/no CMake was found.*apt install cmake g\+\+/s),
  });
  symlinkSync(needProgram(context, 'cmake'), join(tools, 'cmake'));
  expect(node('scripts/build-addon.js').stderr).toMatch(
    /no C\+\+20 compiler was found.*apt install/s,
  );
});

test('a missing or broken addon gives the command that builds it', () => {
  const remedy = `node "${join(copy, 'scripts/build-addon.js')}"`;
  const replay = () => node('dist/cli/main.js', 'replay', resolve('fixtures/recording-v1.mcap'));
  expect(replay()).toMatchObject({ status: 1, stderr: expect.stringContaining('is not built') });
  expect(replay().stderr).toContain(remedy);
  writeFileSync(
    join(copy, 'stream.cf32'),
    new Float32Array(1 << 16).map((_, i) => Math.sin(i * i)),
  );
  for (const call of [
    ['evaluate'],
    ['inspect', resolve('fixtures/recording-v1.mcap')],
    ['calibrate', 'stream.cf32', '--sample-rate', '1e6', '--azimuth', '0', '--out', 'c.json'],
  ]) {
    const failed = { status: 1, stderr: expect.stringContaining(remedy) };
    expect(node('dist/cli/main.js', ...call), call[0]).toMatchObject(failed);
  }
  mkdirSync(join(copy, 'build/Release'), { recursive: true });
  writeFileSync(join(copy, 'build/Release/beamd.node'), 'from another machine');
  expect(replay().stderr).toMatch(/could not be loaded.*Delete/s);
});
