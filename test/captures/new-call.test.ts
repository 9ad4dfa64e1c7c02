import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openCapture } from '../../src/captures/open.js';
import { convertCapture } from '../../src/captures/writing/convert.js';
import { frameOf, readBack } from '../support/captures.js';
import { ROOT, scratchFolder } from '../support/cli.js';

test('new_call survives a chain of conversions', async () => {
  const folder = scratchFolder();
  const fixture = await openCapture(join(ROOT, 'fixtures/recording-v1.mcap'));
  // Both mobiles move at frame 10, too little to be noticed, and only the second is a new call.
  const batches = Array.from({ length: 11 }, (_, frame) =>
    frame < 10 ? frameOf(frame, [0, 0]) : { ...frameOf(frame, [5.5, 5.5]), newCall: [0, 1] },
  );
  const bursts = () => batches.map((batch) => ({ sector: 'main', batch }));
  let path = join(folder, 'first.mcap');
  await convertCapture({ ...fixture, bursts, close: () => {} } as typeof fixture, path);
  fixture.close();
  for (const name of ['a.npy', 'b.sigmf-meta', 'c.mcap']) {
    const capture = await openCapture(path);
    await convertCapture(capture, (path = join(folder, name)));
    capture.close();
    const { rows } = await readBack(path);
    expect(rows.slice(-2).map(({ azimuthDeg }) => azimuthDeg)).toEqual([0, 5.5]);
  }
});
