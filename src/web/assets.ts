/** The files that the build makes from client/. */
import { readFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';

export type AssetName = `${'report' | 'live'}.${'js' | 'css'}` | 'live.html';

/** The path holds from src/web and from dist/web. */
const urlOf = (name: AssetName): URL => new URL(`../../dist/web/assets/${name}`, import.meta.url);

function missing(name: AssetName, cause: unknown): never {
  throw new Error(`dist/web/assets/${name} cannot be read: run "npm run build"`, { cause });
}

export function readAsset(name: AssetName): string {
  try {
    return readFileSync(urlOf(name), 'utf8');
  } catch (cause) {
    missing(name, cause);
  }
}

/** For the daemon, which must not wait for a disk. */
export const loadAsset = (name: AssetName): Promise<Buffer> =>
  readFile(urlOf(name)).catch((cause: unknown) => missing(name, cause));
