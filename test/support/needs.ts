/** Things beyond Node, CMake and a compiler. A test without them skips; in CI it fails. */
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { TestContext } from 'vitest';

export function need(context: TestContext, present: boolean, what: string) {
  if (present) return;
  if (process.env.BEAMD_TEST_NO_SKIPS) throw new Error(`this test needs ${what}`);
  context.skip(`needs ${what}`);
}

/**
 * The path of a third-party test file, which the repository does not hold. With no folder of such
 * files at all the test skips even in CI, so that anyone can run that.
 */
export function needData(context: TestContext, name: string) {
  const folder =
    process.env.BEAMD_TEST_DATA ?? fileURLToPath(new URL('../../../shared/data', import.meta.url));
  const path = join(folder, name);
  const what = `third-party data (${name}) in the folder that BEAMD_TEST_DATA names`;
  if (!process.env.BEAMD_TEST_DATA && !existsSync(folder)) context.skip(`needs ${what}`);
  need(context, existsSync(path), what);
  return path;
}

/** The full path of a program on PATH. */
export function needProgram(context: TestContext, name: string) {
  const path = (process.env.PATH ?? '')
    .split(delimiter)
    .map((folder) => join(folder, name))
    .find((candidate) => existsSync(candidate));
  need(context, path !== undefined, `${name} on PATH`);
  return path!;
}

/** The system's Python, where it has these modules. */
export function needPython(context: TestContext, ...modules: string[]) {
  const python = '/usr/bin/python3';
  const found = spawnSync(python, ['-c', `import ${modules.join(', ')}`]).status === 0;
  need(context, found, `${python} with ${modules.join(', ')}`);
  return python;
}
