import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { McapStreamReader, McapWriter, TempBuffer } from '@mcap/core';
import { describe, expect, test } from 'vitest';
import { readBack } from '../../support/captures.js';
import { ROOT } from '../../support/cli.js';
import { saved } from '../../support/layouts.js';
import { needProgram } from '../../support/needs.js';

const FIXTURE = join(ROOT, 'fixtures/recording-v1.mcap');

/** As another tool rewrites a recording: channels inside the chunks, and the metadata last. */
async function rewritten(compression: string, compress: (input: Uint8Array) => Uint8Array) {
  const [reader, writable] = [new McapStreamReader(), new TempBuffer()];
  const compressChunk = (chunk: Uint8Array) => ({ compression, compressedData: compress(chunk) });
  const writer = new McapWriter({ writable, chunkSize: 2000, compressChunk });
  await writer.start({ profile: '', library: 'test' });
  reader.append(readFileSync(FIXTURE));
  const [channels, metadata] = [new Map<number, number>(), []];
  for (let record; (record = reader.nextRecord()) && record.type !== 'DataEnd';) {
    if (record.type === 'Metadata') metadata.push(record);
    if (record.type === 'Channel')
      channels.set(record.id, await writer.registerChannel({ ...record, schemaId: 0 }));
    if (record.type === 'Message')
      await writer.addMessage({ ...record, channelId: channels.get(record.channelId)! });
  }
  for (const record of metadata) await writer.addMetadata(record);
  await writer.end();
  return Buffer.from(writable.get());
}

describe.for([
  ['zstd', []],
  ['lz4', []],
  ['lz4', ['-BX', '-BD', '-B4']],
] as const)('chunks in %s %j', ([name, flags]) => {
  test('give the same weights, and a damaged one costs only itself', async (context) => {
    const program = needProgram(context, name);
    const bytes = await rewritten(name, (input) =>
      execFileSync(program, ['-c', ...flags], { input, stdio: 'pipe' }),
    );
    const [plain, packed] = [await readBack(FIXTURE), await readBack(saved('x.mcap', bytes))];
    expect(packed.weights.equals(plain.weights)).toBe(true);
    expect([packed.warnings, packed.info.facts]).toEqual([plain.warnings, plain.info.facts]);

    const second = bytes.indexOf(`\0\0\0${name}`, bytes.indexOf(`\0\0\0${name}`) + 1);
    for (const [from, to, problem] of [
      [second + 20, second + 60, /damaged in its|fails its checksum/],
      [second - 13, second - 8, /over the limit of 256 MiB/],
    ] as const) {
      const { rows, warnings } = await readBack(
        saved('x.mcap', Buffer.from(bytes).fill(0x7f, from, to)),
      );
      expect(warnings.join()).toMatch(problem);
      expect(rows.length).toBeLessThan(plain.rows.length);
      expect(rows.at(-1)?.frame).toBe(plain.rows.at(-1)?.frame);
    }
  });
});

test('another compression is refused by name', async () => {
  const path = saved('x.mcap', await rewritten('bz2', (input) => input));
  await expect(readBack(path)).rejects.toThrow(/compressed with "bz2"/);
});
