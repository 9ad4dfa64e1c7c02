// What the build scripts share. Plain JavaScript, because it runs before anything is installed.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));

/**
 * Runs a command in the package's folder and ends this process if it fails.
 * @param {string} command
 * @param {string[]} args
 * @returns {void}
 */
export function run(command, args) {
  const result = spawnSync(command, args, { cwd: root, stdio: ['ignore', 2, 2] });
  if (result.status === 0) return;
  console.error(`beamd: "${[command, ...args].join(' ')}" failed. ${result.error?.message ?? ''}`);
  process.exit(1);
}

/**
 * Every file at or below a path of the package.
 * @param {string} path
 * @returns {string[]}
 */
export function filesUnder(path) {
  const full = join(root, path);
  if (!existsSync(full)) return [];
  if (!statSync(full).isDirectory()) return [full];
  return readdirSync(full).flatMap((name) => filesUnder(join(path, name)));
}

/**
 * Whether `output` is missing or older than a file in `inputs`.
 * @param {string} output
 * @param {string[]} inputs
 * @returns {boolean}
 */
export function isStale(output, inputs) {
  const builtMs = statSync(join(root, output), { throwIfNoEntry: false })?.mtimeMs ?? -1;
  return builtMs < 0 || inputs.flatMap(filesUnder).some((file) => statSync(file).mtimeMs > builtMs);
}
