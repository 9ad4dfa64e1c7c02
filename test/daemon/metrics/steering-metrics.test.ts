import { expect, test } from 'vitest';
import { connect, metricIn, serve } from '../../support/daemon.js';
import { crowd, mobileAt, yamlFile } from '../../support/watched.js';

test('the histograms and the count of switches agree with the wire', async () => {
  const daemon = await serve();
  const { ask } = await connect(daemon);
  const moved = mobileAt(-45, 1);
  const silent = mobileAt(0, 2, { amplitude: 0 });
  const answers = [
    await ask(mobileAt(25, 1)),
    await ask({ ...moved, frameNumber: moved.frameNumber.map((frame) => frame + 32) }),
  ].map(({ batch }) => batch);
  await ask({ ...silent, frameNumber: [64] });
  const text = await daemon.scrape();

  const azimuths = answers.flatMap((batch) => [...batch.azimuthDeg]);
  const columns = {
    beamd_azimuth_degrees: azimuths,
    beamd_confidence_decibels: answers.flatMap((batch) => [...batch.confidenceDb]),
    beamd_estimated_gain_decibels: answers.flatMap((batch) => [...batch.powerDb].map((db) => -db)),
  };
  for (const [name, values] of Object.entries(columns)) {
    const buckets = [...text.matchAll(new RegExp(`^${name}_bucket.*le="(.*)"} (\\d+)`, 'gm'))];
    expect(buckets.length).toBeGreaterThan(10);
    for (const [line, bound, count] of buckets) {
      const below = values.filter((value) => bound === '+Inf' || value <= Number(bound));
      expect(Number(count), line).toBe(below.length);
    }
    expect(metricIn(text, `${name}_count`)).toBe(64);
    expect(metricIn(text, `${name}_sum`)).toBeCloseTo(values.reduce((a, b) => a + b));
  }
  const switches = azimuths.filter((deg, k) => k > 0 && deg !== azimuths[k - 1]).length;
  expect(switches).toBeGreaterThan(0);
  expect(metricIn(text, 'beamd_beam_switches_total')).toBe(switches);
  expect(text).not.toContain('channel="');
});

test('the time since the last burst counts from the start until one comes', async () => {
  const daemon = await serve();
  const { ask } = await connect(daemon);
  const beforeMs = performance.now();
  await ask(crowd(0, 0));
  const age = () => daemon.metric('beamd_last_burst_age_seconds');
  const sinceEmpty = (performance.now() - beforeMs) / 1000;
  expect(await age()).toBeGreaterThan(sinceEmpty);
  const sentMs = performance.now();
  await ask(crowd(0, 1));
  expect(await age()).toBeLessThan((performance.now() - sentMs) / 1000);
});

test('after 100,000 channels /metrics is short, and only living ones have series', async () => {
  const config = { channel_metrics: 64, expiry_frames: 50_000 };
  const daemon = await serve(['--config', yamlFile(config)]);
  const { ask } = await connect(daemon);
  const listed = (text: string) =>
    [...text.matchAll(/^beamd_channel_azimuth_degrees.*channel="(\d+)"/gm)].map(([, id]) => +id);
  let text = '';
  for (let round = 0; round < 100; round++) {
    // A round's channels expire as the next round but one begins.
    await ask(crowd(1000 * round, 1000, (30_000 * round) % 2_715_648));
    text = await daemon.scrape();
    expect(text.split('\n').length).toBeLessThan(1000);
  }
  expect(metricIn(text, 'beamd_azimuth_degrees_count')).toBe(100_000);
  expect(listed(text)).toEqual(Array.from({ length: 64 }, (_, k) => 98_000 + k));
  expect(metricIn(text, 'beamd_channel_azimuth_degrees', '"98000"')).toBeCloseTo(20, -1);
  await fetch(`${daemon.url}/api/v1/sectors/main/channels/98000`, { method: 'DELETE' });
  expect(listed(await daemon.scrape())).not.toContain(98_000);
});
