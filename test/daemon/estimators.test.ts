import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { BeamState } from '../../src/wire/batches.js';
import type { ScenarioOptions } from '../../src/simulation/scenario.js';
import { Simulator } from '../../src/simulation/simulator.js';
import { configFile, connect, reload, serve } from '../support/daemon.js';
import { burstsOf, gainDb } from './mobiles.js';

const CONFIG = `
expiry_frames: 1000000
sectors:
  - {name: plain}
  - {name: irc, estimator: mdp-irc}
  - {name: win, estimator: generalized-sicr}
  - {name: gentle, estimator: generalized-sicr, loading: 100}
  - {name: won, estimator: generalized-sicr, nulling: rcs-won}
  - {name: ssfr, estimator: generalized-sicr, nulling: ssfr}
  - {name: fitted, estimator: sicr, translation: parametric}
`;

test('each sector runs its own estimator, and a reload changes it', async () => {
  const config = configFile(CONFIG);
  const daemon = await serve(['--config', config]);
  const { ask } = await connect(daemon);
  let firstFrame = 0;
  async function answer(sector: string, scenario: ScenarioOptions, frames = 60) {
    await fetch(`${daemon.url}/api/v1/sectors/${sector}/channels/0`, { method: 'DELETE' });
    const simulator = new Simulator({ ...scenario, firstFrame: (firstFrame += 1000) });
    return (await ask(simulator.next(frames).batch, { sector })).batch;
  }

  const jammed = {
    mobiles: [{ azimuthDeg: 25 }],
    interference: { case: 'ffs', ciDb: -15, cells: 1, azimuthDeg: -30 },
  } satisfies ScenarioOptions;
  const held = await answer('irc', jammed);
  expect(Math.abs(held.azimuthDeg[59] - 25)).toBeLessThan(6);
  expect(held.state[59]).toBe(BeamState.tracking);
  expect((await answer('plain', jammed)).state[59]).not.toBe(BeamState.tracking);

  // The second user stands in the plain beam's first sidelobe, 13 dB down.
  const shared = (ownChannel: boolean): ScenarioOptions => ({
    snrDb: 25,
    mobiles: [{ model: 'plane-wave', azimuthDeg: 0, coChannel: { offsetDeg: 21, ownChannel } }],
  });
  const leakDb = async (sector: string) => {
    const batch = await answer(sector, shared(false));
    return gainDb(batch, 21) - gainDb(batch, 0);
  };
  for (const sector of ['plain', 'won', 'gentle', 'ssfr']) {
    expect(await leakDb(sector), sector).toBeGreaterThan(-16);
  }
  expect(await leakDb('win')).toBeLessThan(-22);
  // The last row is the second user's, which nulls the first.
  const joint = await answer('ssfr', shared(true));
  expect(gainDb(joint, 0) - gainDb(joint, 21)).toBeLessThan(-22);

  const spread = { mobiles: [{ model: 'gaao', spreadDeg: 5, azimuthDeg: 10 }], hopping: true };
  const { spreadDeg } = await answer('fitted', spread as ScenarioOptions, 600);
  expect(spreadDeg.subarray(100).reduce((sum, deg) => sum + deg) / 500).toBeCloseTo(5, 0);
  expect(new Set(held.spreadDeg)).toEqual(new Set([0]));

  const fallbacks = (sector: string) =>
    daemon.metric('beamd_estimator_fallbacks_total', `"${sector}"`);
  expect(await fallbacks('win')).toBe(0);
  const body = '{"azimuth_deg": 30}';
  await fetch(`${daemon.url}/api/v1/sectors/win/channels/1`, { method: 'PUT', body });
  const silence = { ...burstsOf({ azimuthDeg: 0, firstFrame }), samples: new Float32Array(576) };
  expect(gainDb((await ask(silence, { sector: 'win' })).batch, 30)).toBeCloseTo(9.03, 2);
  expect([await fallbacks('win'), await fallbacks('won')]).toEqual([1, 0]);

  writeFileSync(config, CONFIG.replace('name: plain', 'name: plain, estimator: generalized-sicr'));
  await reload(daemon);
  expect(await leakDb('plain')).toBeLessThan(-22);
});
