/** Text as people's editors and spreadsheets save it. */
import { closeSync, openSync, readSync } from 'node:fs';

const CHUNK_BYTES = 1 << 16;

const OPEN_PROBLEMS: Record<string, string> = {
  ENOENT: 'no such file',
  ENOTDIR: 'no such file',
  EISDIR: 'expected a file, got a folder',
  EACCES: 'no permission to read it',
};

/** A user's text for a message: quoted, cut short, and with no control characters. */
export function quoted(text: string): string {
  const shown = text.length > 60 ? `${text.slice(0, 60)}…` : text;
  return `"${shown.replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, '\ufffd')}"`;
}

/** UTF-16 shows by its byte-order mark, or by the zero half of its first character. */
function encodingOf(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) return 'utf-16be';
  return 'utf-8';
}

/**
 * UTF-8 or UTF-16, with or without a byte-order mark, as text whose lines end in `\n`.
 * Anything else is read as Windows-1252: keys and numbers are the same in every code page.
 */
export function decodeText(bytes: Uint8Array, source: string): string {
  const encoding = encodingOf(bytes);
  let text: string;
  try {
    text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    text = new TextDecoder('windows-1252').decode(bytes).replace(/^ï»¿/, '');
  }
  if (text.includes('\0')) throw new Error(`${source}: expected text, got binary data`);
  return text.replace(/^\ufeff+/, '').replace(/\r\n?/g, '\n');
}

/** Reads in chunks, because a pipe or a device has no size to check first. */
function readAtMost(path: string, maxBytes: number): Buffer {
  const descriptor = openSync(path, 'r');
  try {
    const chunks: Buffer[] = [];
    for (let total = 0; total <= maxBytes;) {
      const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
      const count = readSync(descriptor, chunk);
      if (count === 0) break;
      chunks.push(chunk.subarray(0, count));
      total += count;
    }
    return Buffer.concat(chunks);
  } finally {
    closeSync(descriptor);
  }
}

/** A file's text. Every error starts with the path. */
export function readTextFile(path: string, maxBytes: number): string {
  let bytes: Buffer;
  try {
    bytes = readAtMost(path, maxBytes);
  } catch (cause) {
    const { code = '', message } = cause as NodeJS.ErrnoException;
    throw new Error(`${path}: ${OPEN_PROBLEMS[code] ?? message}`, { cause });
  }
  if (bytes.length > maxBytes) {
    throw new Error(`${path}: expected at most ${maxBytes} bytes, got a larger file`);
  }
  return decodeText(bytes, path);
}
