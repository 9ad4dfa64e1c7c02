/** CURVE keys in ZeroMQ's certificate format, which CZMQ and pyzmq read and write too. */
import { readTextFile } from '../text/decode.js';

export interface KeyPair {
  readonly publicKey: string;
  readonly secretKey: string;
}

const Z85 = '0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ.-:+=^!/*?&<>()[]{}@%$#';
const KEY_CHARACTERS = 40;
const MAX_KEY_FILE_BYTES = 1 << 16;

/** Z85 (ZeroMQ RFC 32): five characters for every four bytes. */
export function encodeZ85(bytes: Buffer): string {
  let text = '';
  for (let offset = 0; offset < bytes.length; offset += 4) {
    const word = bytes.readUInt32BE(offset);
    for (let place = 4; place >= 0; place--) text += Z85[Math.floor(word / 85 ** place) % 85];
  }
  return text;
}

/** The text of a certificate: the public one, or with `secretKey` the secret one. */
export function formatKeyFile({
  publicKey,
  secretKey,
}: {
  publicKey: string;
  secretKey?: string;
}): string {
  return [
    secretKey
      ? '# ZeroMQ CURVE secret certificate. Never hand it out.'
      : '# ZeroMQ CURVE public certificate.',
    'metadata',
    'curve',
    `    public-key = "${publicKey}"`,
    ...(secretKey ? [`    secret-key = "${secretKey}"`] : []),
    '',
  ].join('\n');
}

/** An error never shows what the file holds, which may be a secret. */
export function parseKey(text: string, name: 'public-key' | 'secret-key', source: string): string {
  const key = new RegExp(`^[ \\t]*${name}[ \\t]*=[ \\t]*["']?([^\\s"']*)`, 'm').exec(text)?.[1];
  if (key === undefined) {
    const file = name === 'secret-key' ? '.key_secret' : '.key';
    throw new Error(
      `${source}: expected a ${file} file from \`beamd keygen\`, got one with no ${name}`,
    );
  }
  if (key.length !== KEY_CHARACTERS || [...key].some((character) => !Z85.includes(character))) {
    throw new Error(
      `${source}: ${name}: expected ${KEY_CHARACTERS} characters of Z85, got ${key.length} that are not a key`,
    );
  }
  return key;
}

export function readPublicKey(path: string): string {
  return parseKey(readTextFile(path, MAX_KEY_FILE_BYTES), 'public-key', path);
}

export function readKeyPair(path: string): KeyPair {
  const text = readTextFile(path, MAX_KEY_FILE_BYTES);
  return {
    secretKey: parseKey(text, 'secret-key', path),
    publicKey: parseKey(text, 'public-key', path),
  };
}
