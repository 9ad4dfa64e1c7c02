import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import { writeFully } from '../bytes/byte-source.js';

/**
 * A file that takes its name only once it is whole, so that a failed run replaces nothing. One that
 * it replaces keeps its permissions, and stays behind the link that leads to it.
 */
export class DraftFile {
  readonly draftPath: string;
  readonly #target: string;
  #descriptor: number | undefined;

  constructor(readonly path: string) {
    const existing = fs.statSync(path, { throwIfNoEntry: false });
    this.#target = existing?.isFile() ? fs.realpathSync(path) : path;
    this.draftPath = `${this.#target}.${randomUUID().slice(0, 8)}.partial`;
    this.#descriptor = fs.openSync(this.draftPath, 'wx', existing?.mode);
  }

  write(bytes: Uint8Array): void {
    writeFully(this.#descriptor!, bytes);
  }

  /** `header` takes the place of the first bytes. */
  finish(header?: Uint8Array): void {
    if (header) fs.writeSync(this.#descriptor!, header, 0, header.length, 0);
    this.#close();
    fs.renameSync(this.draftPath, this.#target);
  }

  discard(): void {
    this.#close();
    fs.rmSync(this.draftPath, { force: true });
  }

  #close(): void {
    if (this.#descriptor !== undefined) fs.closeSync(this.#descriptor);
    this.#descriptor = undefined;
  }
}
