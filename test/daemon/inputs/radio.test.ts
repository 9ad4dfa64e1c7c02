import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { describe, expect, onTestFinished, test } from 'vitest';
import { Push, Reply, XPublisher } from 'zeromq';
import { BeamState } from '../../../src/wire/batches.js';
import type { Finding } from '../../../src/findings/finding.js';
import { FRAME_SECONDS } from '../../../src/gsm/frames.js';
import { bytesOf, pmt, tagged, type WrittenTag } from '../../radio/gnuradio/sink-messages.js';
import { beamd, ROOT, scratchFolder } from '../../support/cli.js';
import { connect, eventually, serve, type Served } from '../../support/daemon.js';
import { needProgram, needPython } from '../../support/needs.js';
import { addFrom, simulateStream } from '../../support/stream.js';

const RATE = '520000';
const streamFrom = (azimuthDeg: number) =>
  simulateStream({
    frames: 26,
    sampleRateHz: Number(RATE),
    mobiles: [{ timeslot: 2, azimuthDeg }],
  });

async function serveRadio(...flags: string[]) {
  const endpoint = `ipc://${scratchFolder()}/sink`;
  const radio = ['--gnuradio', endpoint, '--sample-rate', RATE, '--tsc', '0', '--refine'];
  const daemon = await serve([...radio, ...flags]);
  const { answers } = await connect(daemon);
  const rows = () =>
    answers.flatMap(({ batch }) =>
      Array.from(batch.channel, (channel, row) => ({
        channel,
        frame: batch.frameNumber[row],
        state: batch.state[row],
        azimuthDeg: 2 * Math.round(batch.azimuthDeg[row] / 2),
      })),
    );
  const findings = async () => {
    const response = await fetch(`${daemon.url}/api/v1/sectors/main/findings`);
    return ((await response.json()) as { findings: Finding[] }).findings;
  };
  return { endpoint, daemon, rows, answers, findings };
}

async function bound<T extends Push | Reply | XPublisher>(socket: T, endpoint: string) {
  socket.linger = 0;
  onTestFinished(() => socket.close());
  await socket.bind(endpoint);
  return socket;
}

const logged = (daemon: Served, text: string) =>
  eventually(() => expect(daemon.log.join('\n')).toContain(text));

function start(program: string, args: string[]) {
  const child = spawn(program, args, { stdio: ['ignore', 'pipe', 'inherit'] });
  const exited = once(child, 'close');
  const kill = async () => void (child.kill('SIGKILL'), await exited);
  onTestFinished(kill);
  return { child, kill };
}

describe('a sink played by the test', () => {
  test('a PUSH sink that comes back as PUB is followed, with no old beam inherited', async () => {
    const { endpoint, daemon, rows } = await serveRadio();
    const push = await bound(new Push(), endpoint);
    await push.send(tagged(0, streamFrom(30)));
    await eventually(() => expect(rows()).toHaveLength(26));
    expect(rows()[25]).toEqual({
      channel: 2,
      frame: 25,
      state: BeamState.tracking,
      azimuthDeg: 30,
    });
    expect(await daemon.metric('beamd_radio_locked')).toBe(1);
    push.close();
    await logged(daemon, 'GNU Radio went away');
    expect(await daemon.metric('beamd_radio_connected')).toBe(0);

    const publisher = await bound(new XPublisher(), endpoint);
    await publisher.receive();
    await publisher.send(bytesOf(streamFrom(-44)));
    await eventually(() => expect(rows()).toHaveLength(53));
    expect(rows()[26]).toMatchObject({ channel: 2, state: BeamState.sector });
    expect(rows()[27]).toMatchObject({ frame: 0, state: BeamState.acquiring, azimuthDeg: -44 });
    expect(await daemon.metric('beamd_radio_restarts_total')).toBe(1);
    expect(await daemon.metric('beamd_radio_samples_total')).toBe(2 * 26 * 2400);
    expect(await daemon.stop()).toBe(0);
  });

  test('a pin, a release and an expiry reach the transmitter of a silent slot', async () => {
    const { endpoint, daemon, rows } = await serveRadio();
    const ctl = (...args: string[]) => beamd(['ctl', '--http', daemon.url, ...args]);
    await ctl('pin', '5', '-20');
    await ctl('release', '5');
    await eventually(() =>
      expect(rows()).toMatchObject([
        { channel: 5, azimuthDeg: -20 },
        { channel: 5, state: BeamState.sector },
      ]),
    );
    await (await bound(new Push(), endpoint)).send(tagged(0, streamFrom(30)));
    await eventually(() => expect(rows()).toHaveLength(2 + 26 + 1));
    expect(rows().at(-1)).toMatchObject({ channel: 2, frame: 25, state: BeamState.sector });
  });

  test("a pin never steers the beacon carrier's silent slot", async () => {
    const config = join(scratchFolder(), 'beamd.yaml');
    writeFileSync(config, 'beacon_arfcns: [600]');
    const { endpoint, daemon, rows } = await serveRadio('--arfcn', '600', '--config', config);
    await beamd(['ctl', '--http', daemon.url, 'pin', '5', '-20']);
    await (await bound(new Push(), endpoint)).send(tagged(0, streamFrom(30)));
    await eventually(() => expect(rows()).toHaveLength(26));
    for (const row of rows()) expect(row).toMatchObject({ channel: 2, state: BeamState.sector });
  });

  test('a key selects one stream, and broken messages cost only themselves', async () => {
    const { endpoint, daemon, rows } = await serveRadio('--gnuradio-key', 'north');
    const publisher = await bound(new XPublisher(), endpoint);
    await publisher.receive();
    await publisher.send(['south', bytesOf(streamFrom(-10))]);
    await publisher.send(['northeast', bytesOf(streamFrom(-10))]);
    await publisher.send(['north', Buffer.alloc(100)]);
    await publisher.send(['north', bytesOf(streamFrom(10))]);
    await eventually(() => expect(rows()).toHaveLength(26));
    expect(new Set(rows().map(({ azimuthDeg }) => azimuthDeg))).toEqual(new Set([10]));
    expect(await daemon.metric('beamd_radio_messages_refused_total')).toBe(2);
    await logged(daemon, "the sink's vector length must equal --antennas");
  });

  test('a tagged tone calibrates the receivers', async () => {
    const { endpoint, rows } = await serveRadio();
    // Cables that each add as much phase as 30° of azimuth would put a mobile at 0° there.
    const stream = streamFrom(30);
    const tone = new Float32Array(2 * 280).map((_, i) => (i % 2 === 0 ? 1 : 0));
    addFrom(stream, 8, tone, { at: 100, azimuthDeg: 30, gain: 0.3, turnPerSample: 0.8 });
    const push = await bound(new Push(), endpoint);
    await push.send(
      tagged(0, stream.subarray(0, 16 * 500), [
        { index: 100, key: 'calibration', value: pmt.int32(280) },
      ]),
    );
    await push.send(tagged(500, stream.subarray(16 * 500)));
    await eventually(() => expect(rows()).toHaveLength(27));
    expect(rows()[0]).toMatchObject({ channel: 8, state: BeamState.sector });
    expect(Math.abs(rows()[26].azimuthDeg)).toBe(0);
  });

  // Half a wavelength at 902.4 MHz, and so nearly a whole one in the default band.
  const SPACING = ['--spacing-m', '0.1661'];
  const tuned = (index: number, hz: number) => ({ index, key: 'rx_freq', value: pmt.double(hz) });

  test('rx_freq outside the band is a finding that names the right one', async () => {
    const { endpoint, rows, answers, findings } = await serveRadio(...SPACING);
    await (await bound(new Push(), endpoint)).send(tagged(0, streamFrom(20), [tuned(0, 902.4e6)]));
    await eventually(() => expect(rows()).toHaveLength(26));
    const found = (await findings()).find(({ code }) => code === 'wrong_band');
    expect(found?.message).toMatch(/902.4 MHz.*give --band gsm900$/);
    expect(answers.at(-1)!.batch.doubtful.at(-1)).toBe(1);
  });

  test('the carrier is rx_freq plus the offset, and a retune holds until a tone', async () => {
    const flags = [...SPACING, '--band', 'gsm900', '--offset-hz', '-150k'];
    const { endpoint, daemon, rows, answers, findings } = await serveRadio(...flags);
    const push = await bound(new Push(), endpoint);
    const mobiles = [{ timeslot: 2, azimuthDeg: 20 }];
    const stream = simulateStream({ frames: 26, sampleRateHz: 520e3, mobiles, offsetHz: -150e3 });
    let count = 0;
    async function play(hz: number, more: WrittenTag[] = []) {
      const index = 26 * 2400 * count++;
      const tags = [tuned(0, hz), tuned(0, hz), ...more].map((tag) => ({ ...tag, index }));
      await push.send(tagged(index, stream, tags));
      await eventually(() => expect(rows().map(({ frame }) => frame)).toContain(26 * count - 1));
      const channel = await fetch(`${daemon.url}/api/v1/sectors/main/channels/2`);
      const { arfcn } = (await channel.json()) as { arfcn: number };
      const codes = (await findings()).map(({ code }) => code);
      const { doubtful } = answers.findLast(({ batch }) => batch.channel[0] === 2)!.batch;
      return [
        arfcn,
        rows().findLast((row) => row.channel === 2)!.azimuthDeg,
        doubtful.at(-1),
        codes.includes('retuned'),
      ];
    }
    expect(await play(902.55e6)).toEqual([62, 20, 0, false]);
    expect(await play(902.55e6)).toEqual([62, 20, 0, false]);
    expect(await play(903.15e6)).toEqual([65, 20, 1, true]);
    const tone = new Float32Array(2 * 280).map((_, i) => (i % 2 === 0 ? 1 : 0));
    addFrom(stream, 8, tone, { gain: 0.3, turnPerSample: 0.8 });
    await play(903.15e6, [{ index: 0, key: 'calibration', value: pmt.int32(280) }]);
    expect(await play(903.15e6)).toEqual([65, 20, 0, false]);
  });

  test('a recording replays what the stream raised, and a mended band is believed', async () => {
    const path = join(scratchFolder(), 'live.mcap');
    const { endpoint, daemon, rows } = await serveRadio(...SPACING, '--record', path);
    const push = await bound(new Push(), endpoint);
    const clipped = streamFrom(20).map((part) => Math.max(-0.03, Math.min(0.03, part)));
    await push.send(tagged(0, clipped, [tuned(0, 902.4e6)]));
    await eventually(() => expect(rows().length).toBeGreaterThanOrEqual(26));
    await daemon.stop();
    const same = await beamd(['replay', path]);
    expect(same.stdout).toContain('bit for bit');
    expect(same.stderr).toContain('give --band gsm900');
    expect(same.stderr).toContain('are clipping');
    const mended = await beamd(['replay', path, '--band', 'gsm900']);
    expect(mended.stderr).not.toContain('give --band');
  });

  test('another kind of socket is named', async () => {
    const { endpoint, daemon } = await serveRadio();
    await bound(new Reply(), endpoint);
    await logged(daemon, 'is not a ZMQ PUB or PUSH sink');
  });

  test('a reload changes the TSC', async () => {
    const folder = scratchFolder();
    const [config, endpoint] = [join(folder, 'beamd.yaml'), `ipc://${folder}/sink`];
    const write = (tsc: number) =>
      writeFileSync(
        config,
        `gnuradio: { endpoint: "${endpoint}", sample_rate_hz: ${RATE}, tsc: ${tsc} }`,
      );
    write(4);
    const publisher = await bound(new XPublisher(), endpoint);
    publisher.verbosity = 'allSubs';
    const daemon = await serve(['--config', config]);
    await publisher.receive();
    write(0);
    daemon.child.kill('SIGHUP');
    while ((await publisher.receive())[0][0] !== 1);
    await publisher.send(bytesOf(streamFrom(0)));
    await eventually(async () => expect(await daemon.metric('beamd_bursts_total')).toBe(26));
  });

  test.for([
    [['--gnuradio', 'ipc://a', '--tsc', '0'], '--gnuradio needs --sample-rate too'],
    [['--tsc', '0'], 'name it with --gnuradio'],
    [['--gnuradio', 'tcp://*:5612'], "expected tcp://HOST:PORT with the flowgraph's host"],
    [['--gnuradio=ipc://a', '--sample-rate=1M', '--tsc=0', '--offset-hz=450k'], 'to ±400 kHz'],
    [['--gnuradio=ipc://a', '--sample-rate=1e6', '--tsc=0', '--arfcn=3'], 'arfcn: expected 512'],
  ] as const)('%j is a wrong call', async ([flags, message]) => {
    const { status, stderr } = await beamd(['serve', '--check', ...flags]);
    expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
  });
});

describe('GNU Radio itself', () => {
  const PLAY_FILE = join(ROOT, 'test/radio/gnuradio/play_file.py');

  function play(python: string, azimuthDeg: number, ...args: string[]) {
    const path = join(scratchFolder(), 'stream.cf32');
    writeFileSync(path, streamFrom(azimuthDeg));
    return start(python, [PLAY_FILE, path, RATE, ...args]);
  }

  test('PUB sinks with and without tags and a key, one after the other', async (context) => {
    const python = needPython(context, 'gnuradio.zeromq');
    const { endpoint, daemon, rows } = await serveRadio();
    const runs = [['bare'], ['tags', 'array'], ['bare', 'array']];
    for (const [run, args] of runs.entries()) {
      const azimuthDeg = 20 * run - 26;
      const flowgraph = play(python, azimuthDeg, endpoint, 'pub', ...args);
      const tracked = { state: BeamState.tracking, azimuthDeg };
      await eventually(() => expect(rows().at(-1)).toMatchObject(tracked));
      await flowgraph.kill();
    }
    expect(await daemon.metric('beamd_radio_restarts_total')).toBe(2);
    expect(await daemon.metric('beamd_radio_messages_refused_total')).toBe(0);
  });

  test('a PUSH sink with tags of every type, and rx_time', async (context) => {
    const python = needPython(context, 'gnuradio.zeromq');
    const epoch = String(1000.5 - 5000 * FRAME_SECONDS);
    const { endpoint, daemon, rows } = await serveRadio('--epoch', epoch);
    play(python, 40, endpoint, 'push', 'tags');
    // The loop repeats the noise too, so one chance fit in an empty slot comes twice and passes.
    const call = () => rows().filter(({ channel }) => channel === 2);
    await eventually(() => expect(call().length).toBeGreaterThan(60));
    call().forEach((row, k) => expect(row).toMatchObject({ frame: 5000 + k, azimuthDeg: 40 }));
    expect(daemon.log.filter((line) => line.includes('GNU Radio:'))).toEqual([]);
  });

  test('the example closes the loop, with 8.5 dB or more at each mobile', async (context) => {
    const python = needPython(context, 'gnuradio.zeromq', 'zmq', 'google.protobuf');
    needProgram(context, 'protoc');
    const endpoint = `ipc://${scratchFolder()}/sink`;
    const daemon = await serve([
      '--gnuradio',
      endpoint,
      '--sample-rate',
      '1083333.33',
      '--tsc',
      '0',
    ]);
    const example = join(ROOT, 'examples/gnuradio/closed_loop.py');
    const { child } = start(python, [example, '--samples', endpoint, '--weights', daemon.weights]);
    let gainsDb: number[] = [];
    createInterface(child.stdout).on('line', (line) => {
      gainsDb = [...line.matchAll(/(\S+) dB/g)].map(([, gain]) => Number(gain));
    });
    await eventually(() => expect(gainsDb.filter((gain) => gain >= 8.5)).toHaveLength(2));
    expect(Math.max(...gainsDb)).toBeLessThan(10 * Math.log10(8) + 0.01);
  });
});
