/** Finds and loads the compiled addon. */
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import type { Addon } from '../beamformer/native.js';

const packagePath = (path: string): string =>
  fileURLToPath(new URL(`../../${path}`, import.meta.url));

let loaded: Addon | undefined;

export function addon(): Addon {
  if (loaded) return loaded;
  const file = packagePath('build/Release/beamd.node');
  try {
    return (loaded = createRequire(import.meta.url)(file) as Addon);
  } catch (cause) {
    const problem = existsSync(file)
      ? `could not be loaded (${(cause as Error).message}). Delete ${packagePath('build')} and`
      : 'is not built; npm may have skipped its install script. To';
    throw new Error(
      `the C++ addon ${problem} build it, with CMake and a C++20 compiler installed:\n` +
        `  node "${packagePath('scripts/build-addon.js')}"`,
      { cause },
    );
  }
}

/** The instruction sets that this build and this processor share, the fastest first. */
export function availableSimd(): string[] {
  return addon().availableSimd();
}

/** The instruction set to run: the one that `BEAMD_SIMD` names, or else the fastest. */
export function chosenSimd(): string {
  const available = availableSimd();
  const wanted = process.env.BEAMD_SIMD?.trim().toLowerCase() || 'auto';
  if (wanted === 'auto') return available[0];
  if (wanted === 'baseline') return available[available.length - 1];
  if (available.includes(wanted)) return wanted;
  throw new Error(
    `BEAMD_SIMD: expected auto, baseline or what this processor has (${available.join(', ')}), ` +
      `got "${wanted}"`,
  );
}
