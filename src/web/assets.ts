/** The files that the build makes from client/. */
import { readFileSync } from 'node:fs';

export type AssetName = `${'report' | 'live'}.${'js' | 'css'}` | 'live.html';

/** The path holds from src/web and from dist/web. */
const urlOf = (name: AssetName): URL => new URL(`../../dist/web/assets/${name}`, import.meta.url);

export function readAsset(name: AssetName): string {
  try {
    return readFileSync(urlOf(name), 'utf8');
  } catch (cause) {
    throw new Error(`dist/web/assets/${name} cannot be read: run "npm run build"`, { cause });
  }
}
