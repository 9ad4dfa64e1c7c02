import * as fs from 'node:fs';
import { writeFully } from './byte-source.js';

/** A file that takes its name only once it is whole, so that a failed run replaces nothing. */
export class DraftFile {
  readonly draftPath: string;
  #descriptor: number | undefined;

  constructor(readonly path: string) {
    this.draftPath = `${path}.${process.pid}.partial`;
    this.#descriptor = fs.openSync(this.draftPath, 'wx');
  }

  write(bytes: Uint8Array): void {
    writeFully(this.#descriptor!, bytes);
  }

  /** `header` takes the place of the first bytes. */
  finish(header?: Uint8Array): void {
    if (header) fs.writeSync(this.#descriptor!, header, 0, header.length, 0);
    this.#close();
    fs.renameSync(this.draftPath, this.path);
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
