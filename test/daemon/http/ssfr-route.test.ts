import { expect, it } from 'vitest';
import { Random } from '../../../src/simulation/random.js';
import { connect, serve } from '../../support/daemon.js';
import { planeWave, receive } from '../../support/planted-array.js';

interface Advice {
  min_separation_deg: number;
  sets: { calls: { channel: number; power_change_db: number }[] }[];
  unplaced: number[];
}

/** [azimuth, level] of channels 0 to 5. Channels 2 and 3 are in one street. */
const MOBILES = [
  [-42, -20],
  [-17, -46],
  [11, -26],
  [11, -20],
  [35, -40],
  [50, -40],
];

const channelsOf = ({ sets }: Advice) => sets.map(({ calls }) => calls.map((call) => call.channel));

it('advises from the tracked azimuths and levels', async () => {
  const daemon = await serve();
  const { ask } = await connect(daemon);
  const random = new Random(1);
  const sector = `${daemon.url}/api/v1/sectors/main`;
  const advice = async (query = '') =>
    (await (await fetch(`${sector}/ssfr${query}`)).json()) as Advice;
  const send = (channel: number, [azimuthDeg, levelDb]: number[], bursts: number) =>
    ask({
      ...receive(random, {
        response: planeWave(azimuthDeg),
        amplitude: 10 ** (levelDb / 20),
        bursts,
      }),
      channel: new Uint32Array(bursts).fill(channel),
    });

  expect(await advice()).toMatchObject({ sets: [], unplaced: [] });
  for (const [channel, mobile] of MOBILES.entries()) await send(channel, mobile, 24);
  await send(9, [0, -30], 3);

  const pairs = await advice();
  expect(pairs).toMatchObject({ min_separation_deg: 15, unplaced: [9] });
  expect(channelsOf(pairs)[1]).toEqual([1, 4]);
  // They arrive 6 dB apart, and should meet in the middle.
  expect(pairs.sets[1].calls.map((call) => Math.round(call.power_change_db))).toEqual([3, -3]);

  const grouped = channelsOf(
    await advice('?calls_per_channel=3&power_groups=2&min_separation_deg=10'),
  );
  expect(grouped.map((set) => set.length)).toEqual([2, 1, 3]);
  expect([grouped[0][0], grouped[2]]).toEqual([0, [1, 4, 5]]);

  const pinned = await fetch(`${sector}/channels/5/pin`, {
    method: 'PUT',
    headers: { 'content-type': 'application/json' },
    body: '{"azimuth_deg": 0}',
  });
  expect(pinned.status).toBe(200);
  expect((await advice()).unplaced.toSorted()).toEqual([5, 9]);
});

it('names what is wrong with a request', async () => {
  const { url } = await serve();
  for (const [path, status, word] of [
    ['main/ssfr?calls_per_channel=0', 400, 'calls_per_channel'],
    ['main/ssfr?min_separation_deg=', 400, 'min_separation_deg'],
    ['main/ssfr?power_group=2', 400, 'power_group'],
    ['north/ssfr', 404, 'north'],
  ] as const) {
    const reply = await fetch(`${url}/api/v1/sectors/${path}`);
    expect([reply.status, await reply.text()]).toEqual([status, expect.stringContaining(word)]);
  }
});
