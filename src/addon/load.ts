/** Finds and loads the compiled addon. */
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';

/** What all parts share. Each folder that calls the addon types its own part, in its native.ts. */
export interface Addon {
  availableSimd(): string[];
  /** Frees a buffer's memory, and leaves every view of it empty. */
  detach(buffer: ArrayBufferLike): void;
}

const packagePath = (path: string): string =>
  fileURLToPath(new URL(`../../${path}`, import.meta.url));

let loaded: Addon | undefined;
let available: string[] | undefined;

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
  available ??= availableSimd();
  const wanted = process.env.BEAMD_SIMD?.trim().toLowerCase() || 'auto';
  if (wanted === 'auto') return available[0];
  if (wanted === 'baseline') return available[available.length - 1];
  if (available.includes(wanted)) return wanted;
  throw new Error(
    `BEAMD_SIMD: expected auto, baseline or what this processor has (${available.join(', ')}), ` +
      `got "${wanted}"`,
  );
}
