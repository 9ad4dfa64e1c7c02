import fc from 'fast-check';
import { expect, test } from 'vitest';
import { encodeZ85, formatKeyFile, parseKey } from '../../src/wire/key-files.js';

test("Z85 gives RFC 32's test vector", () => {
  expect(encodeZ85(Buffer.from('864FD26FB559F75B', 'hex'))).toBe('HelloWorld');
});

test('any key survives its certificate, and junk is refused without being shown', () => {
  const key = fc
    .uint8Array({ minLength: 32, maxLength: 32 })
    .map((bytes) => encodeZ85(Buffer.from(bytes)));
  fc.assert(
    fc.property(key, key, fc.string(), (publicKey, secretKey, junk) => {
      const text = formatKeyFile({ publicKey, secretKey });
      expect(parseKey(text, 'public-key', 'f')).toBe(publicKey);
      expect(parseKey(text, 'secret-key', 'f')).toBe(secretKey);
      expect(() => parseKey(formatKeyFile({ publicKey }), 'secret-key', 'f')).toThrow(
        'expected a .key_secret file',
      );
      expect(() => parseKey(`secret-key = ${junk}`, 'secret-key', 'f')).toThrow(
        /^f: secret-key: expected 40 characters of Z85, got \d+ that are not a key$/,
      );
    }),
    { seed: 5610 },
  );
});
