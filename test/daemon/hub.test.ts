import { expect, onTestFinished, test } from 'vitest';
import { loadConfig } from '../../src/daemon/config/load.js';
import { Hub } from '../../src/daemon/hub.js';
import { RadioSource } from '../../src/daemon/inputs/radio-source.js';
import { RadioTuning } from '../../src/daemon/inputs/radio-tuning.js';
import { createLog } from '../../src/daemon/log.js';
import { RadioCounters } from '../../src/radio/gnuradio/stream.js';
import { bytesOf } from '../radio/gnuradio/sink-messages.js';
import { scratchFolder } from '../support/cli.js';
import { simulateStream } from '../support/stream.js';
import { burstsOf } from './mobiles.js';

/** A sector fed by a stream and one fed by messages. `seen` is what a recorder would be told. */
function twoInputs() {
  const gnuradio = { endpoint: `ipc://${scratchFolder()}/sink`, sample_rate_hz: 520_000, tsc: 0 };
  const sectors = [{ name: 'stream', gnuradio }, { name: 'socket' }];
  const hub = new Hub({ ...loadConfig(), shedAfterMs: Infinity, sectors }, createLog('silent'), {
    closed: false,
    send: async () => undefined,
  });
  const tuning = new RadioTuning(hub, hub.sectors[0], gnuradio, undefined);
  const source = new RadioSource(hub, hub.sectors[0], gnuradio, new RadioCounters(), tuning);
  onTestFinished(() => source.close());
  const seen: string[] = [];
  const see = (what: string) => void (seen.at(-1) === what || seen.push(what));
  hub.observers.push({
    onAnswer: ({ sector }, { azimuthDeg }) =>
      see(`${sector.name} at ${10 * Math.round(azimuthDeg[azimuthDeg.length - 1] / 10)}`),
    onControl: (_, { type }) => see(type),
  });
  function runFlowgraph(azimuthDeg: number) {
    const mobiles = [{ timeslot: 2, azimuthDeg }];
    source.stream.accept(bytesOf(simulateStream({ frames: 26, sampleRateHz: 520_000, mobiles })));
    source.stream.end();
  }
  return { hub, seen, runFlowgraph };
}

test("a stream's bursts are answered at once when nothing waits", () => {
  const { hub, seen, runFlowgraph } = twoInputs();
  runFlowgraph(30);
  expect(seen).toEqual(['stream at 30']);
  expect(hub.sectors[0].answered.bursts).toBe(26);
});

test('they wait behind older messages, and a renumbering waits behind them', () => {
  const { hub, seen, runFlowgraph } = twoInputs();
  const [sector, batch] = [hub.sectors[1], burstsOf({ azimuthDeg: 10 })];
  for (let k = 0; k < 20; k++) {
    hub.backlog.push({ sector, batch, sequence: 0n, token: 0n, arrivedMs: 0, size: 1 });
  }
  runFlowgraph(30);
  expect(seen).toEqual(['socket at 10']);
  runFlowgraph(-40);
  expect(seen).toEqual(['socket at 10', 'stream at 30', 'releaseIdle', 'stream at -40']);
  expect(hub.sectors.map(({ answered }) => answered.bursts)).toEqual([52, 20]);
});

test("only a stream's sector leaves the DC to the framer, also after a reload", () => {
  const { hub } = twoInputs();
  const subtracts = () => hub.sectors.map(({ beamformer }) => beamformer.settings.subtractDc);
  expect(subtracts()).toEqual([false, true]);
  const [stream, socket] = hub.config.sectors;
  const sectors = [{ name: stream.name }, { ...socket, gnuradio: stream.gnuradio }];
  hub.reconfigure({ ...hub.config, sectors });
  expect(subtracts()).toEqual([true, false]);
});
