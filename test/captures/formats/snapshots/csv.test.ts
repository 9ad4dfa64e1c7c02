import { expect, test } from 'vitest';
import { OpenFiles } from '../../../../src/captures/bytes/byte-source.js';
import { openSampleFile } from '../../../../src/captures/open.js';
import { scratchFile } from '../../../support/snapshots.js';

async function read(content: string | Uint8Array) {
  const [files, warnings] = [new OpenFiles(), [] as string[]];
  const options = { kind: 'snapshots', warn: (text: string) => void warnings.push(text) } as const;
  try {
    const { source, table } = await openSampleFile([scratchFile('x.csv', content)], files, options);
    const values = Array.from(source.read(0, source.length), (x) => Math.round(1e3 * x) / 1e3 + 0);
    return { antennas: source.antennas, values, labels: table?.read(0, source.length), warnings };
  } finally {
    files.close();
  }
}

/** Two records of three antennas. */
const VALUES = [1, 0, 0, 0.5, -2, 0, 0, -1, 0.1, 0, 0, 2];
const PARTS = '1,0,0,0.5,-2,0\n0,-1,0.1,0,0,2\n';

test.each([
  [
    'numpy.savetxt',
    ' (1.0e+00+0.0e+00j)  (0.0e+00+5.0e-01j)  (-2.0e+00+0.0e+00j)\n (0.0e+00-1.0e+00j)  (1.0e-01+0.0e+00j)  (0.0e+00+2.0e+00j)\n',
  ],
  [
    'an old NumPy, with a header',
    '# a,b,c\n (1+0j), (0+0.5j), (-2+0j)\n (0+-1j), (0.1+0j), (0+2j)\n',
  ],
  ['pandas', ',0,1,2\n0,(1+0j),0.5j,(-2+0j)\n1,-1j,(0.1+0j),2j\n'],
  ['MATLAB', '1+0i,0+0.5i,-2+0i\r\n0-1i,0.1+0i,0+2i\r\n'],
  [
    "MATLAB's display",
    '  1.0 + 0.0i   0.0 + 0.5i  -2.0 + 0.0i\n  0.0 - 1.0i   0.1 + 0.0i   0.0 + 2.0i\n',
  ],
  ['parts', `re0,im0,re1,im1,re2,im2\n${PARTS}`],
  ['I and Q under a title', `Roof, 12 May\n\nI1,Q1,I2,Q2,I3,Q3\n${PARTS}`],
  ['UTF-16', Buffer.from(`\ufeffh0Re,h0Im,h1Re,h1Im,h2Re,h2Im\n${PARTS}`, 'utf16le')],
  [
    'parts in any order, and other columns',
    'im10;re10;angle;re2;im2;re1;im1\n0;-2;7;0;0,5;1;0\n2;0;7;0,1;0;0;-1\n',
  ],
  [
    'dB and degrees',
    'mag0_db,phase0_deg,mag1_db,phase1_deg,mag2_db,phase2_deg\n0,0,-6.0206,90,6.0206,180\n0,-90,-20,0,6.0206,90\n',
  ],
  [
    'magnitudes and radians',
    'abs 1,abs 2,abs 3,phase 1 (rad),phase 2 (rad),phase 3 (rad)\n1,0.5,2,0,1.5708,3.1416\n1,0.1,2,-1.5708,0,1.5708\n',
  ],
])('CSV as saved by %s', async (_, content) => {
  expect(await read(content)).toMatchObject({ antennas: 3, values: VALUES, warnings: [] });
});

test('what has to be guessed is said', async () => {
  expect(await read(PARTS)).toMatchObject({
    values: VALUES,
    warnings: [expect.stringContaining('no names')],
  });
  const { values, warnings } = await read('mag0,phase0,mag1,phase1\n1,0,2,1.5708\n1,0,2,3.1416\n');
  expect(values).toEqual([1, 0, 0, 2, 1, 0, -2, 0]);
  expect(warnings.join()).toContain('radians');
});

test('one record is a row of antennas', async () => {
  expect(await read('1+0i,0+1i,-1+0i\n')).toMatchObject({ antennas: 3 });
});

test('a real or empty element keeps its place, and labels are read', async () => {
  const text = 'Channel,Frequency (MHz),h0,h1,h2\n7,2440,1,,2j\n8,2442.5,1,NaN,3j\n';
  const { values, labels } = await read(text);
  expect(values).toEqual([1, 0, NaN, 0, 0, 2, 1, 0, NaN, 0, 0, 3]);
  expect(Array.from(labels!.channel!)).toEqual([7, 8]);
  expect(Array.from(labels!.frequency_hz!)).toEqual([2440e6, 2442.5e6]);
});

test.each([
  ['re0,im0,re1,im1\n1,0,0,1\n1,0,o,1\n', /x.csv:3: re1: expected a number, got "o"/],
  ['re0,im0,re1,im1\n1,(2),(3),4-\n1,0,0,1\n', /x.csv:2: im0: expected a number/],
  ['re0,im0,re1\n1,0,0\n', /"re1" has no partner/],
  ['mag0,phase0,mag1,phase1\n-3,10,-4,90\n', /mag0: expected 0/],
  ['record,antenna,re,im\n0,0,1,0\n0,1,0,1\n', /side by side/],
  ['5,1+2i,3+4i\n6,1+2i,3+4i\n', /column 1 is real/],
  ['1,0,0.5\n1,0,0.5\n', /two columns for each antenna/],
  ['re0,im0,re1,im1\n1,0,0,1\n1,0,0,1,5\n', /x.csv:3: expected 4 cells/],
  ['re0,im0\n', /expected rows of numbers/],
])('%j is refused', async (content, message) => {
  await expect(read(content)).rejects.toThrow(message);
});
