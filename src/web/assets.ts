import { readFileSync } from 'node:fs';

export type AssetName = `${'report' | 'live'}.${'js' | 'css'}` | 'live.html';

/** A file that the build made from client/. The path holds from src/web and from dist/web. */
export function readAsset(name: AssetName): string {
  try {
    return readFileSync(new URL(`../../dist/web/assets/${name}`, import.meta.url), 'utf8');
  } catch (cause) {
    throw new Error(`dist/web/assets/${name} cannot be read: run "npm run build"`, { cause });
  }
}
