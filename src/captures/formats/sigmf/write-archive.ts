import { createReadStream, mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { pack } from 'tar-stream';
import { DraftFile } from '../../writing/draft-file.js';

/** Packs the recording that `write` makes as NAME.sigmf: a tar file of NAME/NAME.sigmf-*. */
export async function writeArchive<T>(
  path: string,
  write: (metaPath: string) => Promise<T>,
): Promise<T> {
  const name = basename(path, '.sigmf');
  const draft = new DraftFile(path);
  // Beside the target, since the system's temporary folder may be small.
  const folder = mkdtempSync(`${draft.draftPath}-`);
  const tar = pack();
  async function fill(): Promise<void> {
    for (const file of readdirSync(folder)) {
      const entry = tar.entry({ name: `${name}/${file}`, size: statSync(join(folder, file)).size });
      await pipeline(createReadStream(join(folder, file)), entry);
    }
    tar.finalize();
  }
  async function drain(): Promise<void> {
    for await (const piece of tar) draft.write(piece as Uint8Array);
  }
  try {
    const result = await write(join(folder, `${name}.sigmf-meta`));
    await Promise.all([fill(), drain()]);
    draft.finish();
    return result;
  } finally {
    draft.discard();
    rmSync(folder, { recursive: true });
  }
}
