import * as fs from 'node:fs';
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { McapIndexedReader, McapWriter, TempBuffer } from '@mcap/core';
import { FileHandleReadable } from '@mcap/nodejs';
import protobuf from 'protobufjs';
import 'protobufjs/ext/descriptor.js';
import { describe, expect, onTestFinished, test } from 'vitest';
import type { BurstBatch } from '../../src/wire/batches.js';
import { Beamformer } from '../../src/beamformer/beamformer.js';
import { Recorder, type RecorderOptions } from '../../src/captures/writing/recorder/recorder.js';
import { CHUNK_BYTES } from '../../src/captures/formats/mcap/topics.js';
import { encodeBursts } from '../../src/wire/burst-codec.js';
import { encodeWeights } from '../../src/wire/weight-codec.js';
import { BEAM_DEG, bytesOf, frameOf, readBack } from '../support/captures.js';
import { beamd, ROOT, scratchFolder } from '../support/cli.js';
import { connect, eventually, PRIVATE_PORTS, serve } from '../support/daemon.js';

const AZIMUTHS = [BEAM_DEG, -35, 5];

async function recordingDaemon(args: string[] = [], folder = scratchFolder()) {
  const [path, disk] = [join(folder, 'trial.mcap'), join(scratchFolder(), 'disk')];
  fs.writeFileSync(disk, '');
  const daemon = await serve(['--record', path, ...args], {
    NODE_OPTIONS: `--require ${JSON.stringify(join(ROOT, 'test/captures/faulty-disk.cjs'))}`,
    BEAMD_TEST_DISK: disk,
  });
  const { ask, answers } = await connect(daemon);
  let frame = 0;
  return {
    ...daemon,
    path,
    ask,
    async send(frames: number, sector?: string) {
      for (let k = 0; k < frames; k++) await ask(frameOf(frame++, AZIMUTHS), { sector });
    },
    published: () => Buffer.concat(answers.map(({ batch }) => bytesOf(batch.weights))),
    setDisk: (state: string) => fs.writeFileSync(disk, state),
    count: (name: string) => daemon.metric(`beamd_record_${name}_total`),
  };
}

describe('serve --record', () => {
  test('replays bit for bit through control events, calibration, reloads and rotation', async () => {
    const folder = scratchFolder();
    const config = join(folder, 'beamd.yaml');
    fs.writeFileSync(config, 'sectors: [{ name: a }]');
    const daemon = await recordingDaemon(['--config', config, '--record-file-mb', '0.1'], folder);
    const call = async (method: string, path: string, body?: object) => {
      const headers = { 'content-type': 'application/json' };
      const url = `${daemon.url}/api/v1/sectors/a/${path}`;
      const response = await fetch(url, { method, headers, body: JSON.stringify(body) });
      expect(response.ok, await response.text()).toBe(true);
      await daemon.send(8, 'a');
    };
    const tone = (step: number): BurstBatch => ({
      ...frameOf(40, [0]),
      kind: 'calibration',
      samples: new Int16Array(576).map(
        (_, i) => 9000 * Math.cos((i >> 4) + step * ((i >> 1) % 8) - ((i % 2) * Math.PI) / 2),
      ),
    });
    const branchGains = Array.from({ length: 8 }, (_, k) => [Math.cos(k / 7), Math.sin(k / 7)]);
    await daemon.send(30, 'a');
    await call('PUT', 'channels/1/pin', { azimuth_deg: 40 });
    await call('PUT', 'channels/0', { azimuth_deg: -10 });
    await call('DELETE', 'channels/2');
    await call('PUT', 'calibration', { version: 1, antennas: 8, receive: { branchGains } });
    for (let k = 0; k < 12; k++) await daemon.ask(tone(0.3), { sector: 'a' });
    await call('DELETE', 'channels/1/pin');
    fs.writeFileSync(config, 'refine: true\nsectors: [{ name: a }, { name: b, window: 5 }]');
    daemon.child.kill('SIGHUP');
    await eventually(() => expect(daemon.log.join()).toMatch(/configuration reloaded/));
    await daemon.send(10, 'b');
    await daemon.send(10, 'a');
    expect(await daemon.stop()).toBe(0);

    const { weights, warnings, info } = await readBack(daemon.path);
    expect([weights.equals(daemon.published()), warnings]).toEqual([true, []]);
    expect(info.paths.length).toBeGreaterThan(2);
    expect((await readBack(daemon.path, { sector: 'b' })).rows).toHaveLength(30);
    expect((await beamd(['replay', folder])).stdout).toMatch(/all 102 messages match/);
    const other = await beamd(['replay', daemon.path, '--window', '2', '--refine']);
    expect(other.stdout).toMatch(/\d+ of 102 messages differ/);
  });

  test('after kill -9, what was counted as written opens', async () => {
    const daemon = await recordingDaemon();
    await daemon.send(50);
    await eventually(async () => expect(await daemon.count('messages')).toBe(50));
    await daemon.send(5);
    daemon.child.kill('SIGKILL');
    await daemon.exited;
    const { rows, weights, warnings } = await readBack(daemon.path);
    expect(rows.length).toBeGreaterThanOrEqual(150);
    expect(weights.equals(daemon.published().subarray(0, weights.length))).toBe(true);
    expect(warnings.join()).toMatch(/cut short/);
  });

  test('weights go out while the disk hangs, and what is dropped is counted', async () => {
    const daemon = await recordingDaemon();
    const { samples, ...one } = frameOf(0, [BEAM_DEG]);
    const channel = Array(512).fill(0);
    const big = { ...one, channel, samples: Buffer.concat(channel.map(() => bytesOf(samples))) };
    daemon.setDisk('slow');
    for (let k = 0; k < 60; k++) await daemon.ask(big);
    const dropped = await daemon.count('dropped');
    expect(dropped).toBeGreaterThan(0);
    daemon.setDisk('');
    await daemon.stop();
    const { rows, warnings } = await readBack(daemon.path);
    expect(rows.length / 512 + dropped).toBe(60);
    expect(warnings.join()).toMatch(`${dropped} messages of sector main were lost`);
  });

  test('a full disk costs only the recording, which resumes once there is room', async () => {
    const daemon = await recordingDaemon();
    await daemon.send(10);
    await eventually(async () => expect(await daemon.count('messages')).toBe(10));
    daemon.setDisk('full');
    await daemon.send(10);
    await eventually(async () => expect(await daemon.count('failed')).toBe(10));
    expect(daemon.log.join()).toMatch(/no space left/);
    daemon.setDisk('');
    let sent = 20;
    while ((await daemon.count('messages')) === 10) await daemon.send(1).then(() => sent++);
    const failed = await daemon.count('failed');
    await daemon.stop();
    const { rows, warnings } = await readBack(daemon.path);
    expect(rows.length / 3 + failed).toBe(sent);
    expect(warnings.join()).toMatch(`${failed} messages of sector main were lost`);
  });

  test('an existing file stays as it is', async () => {
    const path = join(scratchFolder(), 'trial.mcap');
    fs.writeFileSync(path, 'yesterday');
    const { status, stderr } = await beamd(['serve', '--record', path], PRIVATE_PORTS);
    expect([status, fs.readFileSync(path, 'utf8')]).toEqual([1, 'yesterday']);
    expect(stderr).toMatch(/exists already.*--force/);
  });
});

/** A recording of `frames` frames in which channel 1 is pinned from the start. */
async function recorded(frames: number, options: Partial<RecorderOptions> = {}) {
  const path = join(scratchFolder(), 'trial.mcap');
  const [recorder, beamformer] = [await Recorder.start({ path, ...options }), new Beamformer()];
  recorder.configuration('main', beamformer.settings);
  recorder.control('main', { type: 'pin', channel: 1, azimuthDeg: 50 });
  beamformer.pin(1, 50);
  for (let frame = 0; frame < frames; frame++) {
    const batch = frameOf(frame, AZIMUTHS);
    recorder.exchange('main', encodeBursts(batch), encodeWeights(beamformer.process(batch)));
  }
  await recorder.close();
  return { path, counters: recorder.counters() };
}

describe('a recording', () => {
  test('stays under its cap, and what is left replays with the pins of before', async () => {
    const { path, counters } = await recorded(300, { maxTotalBytes: 400_000 });
    const { rows, info, warnings } = await readBack(path);
    expect(fs.existsSync(path)).toBe(false);
    expect(info.paths).toHaveLength(counters.filesStarted - counters.filesDropped);
    expect(info.paths.reduce((sum, each) => sum + fs.statSync(each).size, 0)).toBeLessThan(400_001);
    expect(rows.at(-2)).toMatchObject({ channel: 1, frame: 299, azimuthDeg: 50 });
    expect(warnings.join()).toMatch(/are not here/);
  });

  test("opens in MCAP's indexed reader, and decodes by its own schemas", async () => {
    const handle = await open((await recorded(5)).path);
    onTestFinished(() => handle.close());
    const reader = await McapIndexedReader.Initialize({ readable: new FileHandleReadable(handle) });
    expect(reader.statistics?.messageCount).toBe(12n);
    const last: Record<string, unknown> = {};
    for await (const { channelId, data } of reader.readMessages({ validateCrcs: true })) {
      const { topic, schemaId } = reader.channelsById.get(channelId)!;
      const schema = reader.schemasById.get(schemaId)!;
      last[topic] =
        schema.encoding === 'jsonschema'
          ? JSON.parse(Buffer.from(data).toString())
          : protobuf.Root.fromDescriptor(schema.data).lookupType(schema.name).decode(data);
    }
    expect(last).toMatchObject({
      'configuration/main': { options: { estimator: 'mdp' } },
      'control/main': { type: 'pin' },
      'uplink/main': { antennas: 8, channel: [0, 1, 2] },
      'weights/main': { channel: [0, 1, 2] },
    });
  });

  test.for([100_000, 1_500_000])('loses only the chunk that is damaged at byte %i', async (at) => {
    // Over a chunk follows the damage, wherever a timed flush has put the ends of chunks.
    const { path } = await recorded(800);
    const bytes = fs.readFileSync(path);
    bytes[at] ^= 1;
    fs.writeFileSync(path, bytes);
    const { rows, warnings } = await readBack(path);
    expect(rows.at(-1)?.frame).toBe(799);
    const lostBursts = 2400 - rows.length;
    expect(lostBursts).toBeGreaterThan(0);
    expect(lostBursts * 36 * 8 * 4).toBeLessThan(CHUNK_BYTES);
    expect(warnings.join()).toMatch(/fails its checksum/);
  });

  test('of version 1 still replays', async () => {
    const { rows, warnings } = await readBack(join(ROOT, 'fixtures/recording-v1.mcap'));
    expect(warnings).toEqual([]);
    expect(rows.slice(-2).map((row) => row.azimuthDeg)).toEqual([-35, 50]);
  });

  async function foreign(useChunks: boolean, version?: string) {
    const [buffer, path] = [new TempBuffer(), join(scratchFolder(), 'other.mcap')];
    const writer = new McapWriter({ writable: buffer, useChunks });
    await writer.start({ profile: '', library: 'another' });
    if (version)
      await writer.addMetadata({ name: 'beamd', metadata: new Map([['version', version]]) });
    for (const topic of ['/camera', 'uplink/roof']) {
      const channel = { topic, schemaId: 0, messageEncoding: 'protobuf', metadata: new Map() };
      const channelId = await writer.registerChannel(channel);
      const data = encodeBursts(frameOf(0, AZIMUTHS));
      await writer.addMessage({ channelId, sequence: 0, logTime: 0n, publishTime: 0n, data });
    }
    await writer.end();
    fs.writeFileSync(path, buffer.get());
    return path;
  }

  test.for([true, false])("from MCAP's own writer opens (chunks: %s)", async (useChunks) => {
    const { rows, warnings } = await readBack(await foreign(useChunks));
    expect([rows.length, rows[0].azimuthDeg, warnings]).toEqual([3, BEAM_DEG, []]);
  });

  test('of a later version is refused', async () => {
    await expect(readBack(await foreign(true, '2'))).rejects.toThrow(/version 1, got 2/);
  });
});
