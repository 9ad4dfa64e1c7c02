import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { Push } from 'zeromq';
import { ROOT, scratchFolder } from '../support/cli.js';
import { connect, eventually, serve } from '../support/daemon.js';
import { needProgram } from '../support/needs.js';
import { planeWave } from '../support/planted-array.js';
import { mobileAt, yamlFile } from '../support/watched.js';
import { uplinkFrame } from '../trx/peers.js';
import { CALL, STREAMS, trxWithCall } from '../trx/station.js';

const deployed = (name: string) => join(ROOT, 'deploy', name);
const read = (name: string) => parse(readFileSync(deployed(name), 'utf8'));
type Rule = { alert: string; expr: string; annotations: { action?: string } };
const rulesIn = (name: string): Rule[] => read(name).groups[0].rules;
const dashboard = read('grafana-dashboard.json');
const queriesOf = ({ panels }: { panels: { targets?: { expr: string }[] }[] }) =>
  panels.flatMap(({ targets = [] }) => targets.map(({ expr }) => expr));

/** A daemon with all that is optional turned on, an old calibration and a dead branch. */
async function site() {
  const folder = scratchFolder();
  const calibration = join(folder, 'calibration.json');
  const measured = { measuredAt: '2020-01-01T00:00:00Z', receive: { branchGains: planeWave(0) } };
  writeFileSync(calibration, JSON.stringify({ version: 1, antennas: 8, ...measured }));
  const config = yamlFile({ calibration, channel_metrics: 8, expiry_frames: 1e6 });
  const daemon = await serve(['--config', config, '--record', join(folder, 'trial.mcap')]);
  const { ask } = await connect(daemon);
  const bursts = mobileAt(30, 1, { chains: planeWave(0).with(3, [0, 0]) });
  let sent = 0;
  const feed = () => ask({ ...bursts, frameNumber: bursts.frameNumber.map(() => sent++) });
  return { ...daemon, feed };
}

/** Prometheus with the shipped configuration, but these targets and a quicker pulse. */
async function prometheus(program: string, sites: Record<string, string>, job = 'beamd') {
  const config = read('prometheus.yml');
  config.global = { scrape_interval: '1s', evaluation_interval: '1s' };
  config.scrape_configs[0].job_name = job;
  config.scrape_configs[0].static_configs = Object.entries(sites).map(([site, url]) => ({
    targets: [new URL(url).host],
    labels: { site },
  }));
  const path = yamlFile(config);
  copyFileSync(deployed('alerts.yml'), join(dirname(path), 'alerts.yml'));
  const flags = [`--config.file=${path}`, `--storage.tsdb.path=${scratchFolder()}`];
  const child = spawn(program, [...flags, '--web.listen-address=127.0.0.1:0']);
  const exited = once(child, 'close');
  onTestFinished(async () => void (child.kill('SIGKILL'), await exited));
  const address = await new Promise<string>((resolve, reject) => {
    createInterface(child.stderr).on('line', (line) => {
      const found = /msg="Listening on".* address=(\S+)/.exec(line);
      if (found) resolve(found[1]);
    });
    void exited.then(() => reject(new Error('Prometheus did not start')));
  });
  return async (query: string) => {
    const response = await fetch(
      `http://${address}/api/v1/query?${new URLSearchParams({ query })}`,
    );
    if (!response.ok) throw new Error(`${query}: ${await response.text()}`);
    type Row = { metric: Record<string, string>; value: [number, string] };
    const { data } = (await response.json()) as { data: { result: Row[] } };
    return data.result.filter(({ value }) => value[1] !== 'NaN');
  };
}

/** As Grafana fills in the variables. */
const filled = (query: string, site = '.*') =>
  query
    .replaceAll('$__rate_interval', '1m')
    .replaceAll('$site', site)
    .replace(/\$(instance|sector)/g, '.*');

test('Prometheus scrapes two sites, each query has data, and the alerts see a fault', async (context) => {
  const program = needProgram(context, 'prometheus');
  const [north, south] = await Promise.all([site(), site()]);
  const query = await prometheus(program, { north: north.url, south: south.url });
  const sitesIn = async (text: string) =>
    new Set((await query(text)).map(({ metric }) => metric.site));

  const queries = queriesOf(dashboard);
  expect(queries.length).toBeGreaterThan(25);
  for (const text of queries) {
    await eventually(async () => {
      await Promise.all([north.feed(), south.feed()]);
      for (const site of ['.*', 'north', 'south']) {
        const sites = await sitesIn(filled(text, site));
        expect(sites.size, text).toBeGreaterThan(0);
        // A total has no site. Anything else keeps the sites apart.
        const chosen = site === '.*' ? ['north', 'south'] : [site];
        if (!sites.has(undefined!)) expect(sites, text).toEqual(new Set(chosen));
      }
    });
  }
  for (const variable of dashboard.templating.list.slice(1)) {
    const [, selector, label] = /^label_values\((.*), (\w+)\)$/.exec(variable.query)!;
    expect((await query(filled(selector)))[0].metric).toHaveProperty(label);
  }
  await eventually(async () => {
    const alerts = (await query('ALERTS{site="north"}')).map(({ metric }) => metric.alertname);
    expect(alerts).toEqual(expect.arrayContaining(['BeamdBranchDead', 'BeamdCalibrationStale']));
  });
});

function expectSoundMetrics(promtool: string, input: string, queries: string[]) {
  const check = spawnSync(promtool, ['check', 'metrics'], { input, encoding: 'utf8' });
  expect([check.status, check.stdout + check.stderr]).toEqual([0, '']);
  for (const name of queries.flatMap((text) => text.match(/beamd_\w+/g) ?? [])) {
    expect(input).toContain(`# TYPE ${name} `);
  }
}

test('promtool accepts the metrics, and the rules name none that the daemon lacks', async (context) => {
  const promtool = needProgram(context, 'promtool');
  const daemon = await site();
  await daemon.feed();
  expectSoundMetrics(
    promtool,
    await daemon.scrape(),
    rulesIn('alerts.yml').map(({ expr }) => expr),
  );
});

test("each query of the transceiver's dashboard has data during a call", async (context) => {
  const [program, promtool] = ['prometheus', 'promtool'].map((name) => needProgram(context, name));
  const radio = new Push({ linger: 0 });
  onTestFinished(() => radio.close());
  await radio.bind('tcp://127.0.0.1:0');
  const nowhere = (name: string) => `ipc://${join(scratchFolder(), name)}`;
  const sockets = { tx: nowhere('tx'), uplink: nowhere('uplink'), weights: nowhere('weights') };
  const trx = await trxWithCall([
    '--config',
    yamlFile({ ...STREAMS, ...sockets, rx: radio.lastEndpoint }),
  ]);
  const query = await prometheus(program, { north: trx.url }, 'beamd-trx');
  const frame = Buffer.from(uplinkFrame(STREAMS, [CALL]).buffer);
  const queries = queriesOf(read('grafana-trx-dashboard.json'));
  expect(queries.length).toBeGreaterThan(10);
  for (const text of queries) {
    await eventually(async () => {
      await radio.send(frame);
      expect(await query(filled(text, 'north')), text).not.toEqual([]);
    });
  }
  const scraped = await (await fetch(`${trx.url}/metrics`)).text();
  expectSoundMetrics(
    promtool,
    scraped,
    rulesIn('trx-alerts.yml').map(({ expr }) => expr),
  );
});

test.for(['alerts', 'trx-alerts'])('each of the %s has a remedy, and can fire', (name, context) => {
  const promtool = needProgram(context, 'promtool');
  const rules = rulesIn(`${name}.yml`);
  for (const args of [
    ['check', 'config', deployed('prometheus.yml')],
    ['test', 'rules', deployed(`${name}.test.yml`)],
  ]) {
    const { status, stdout, stderr } = spawnSync(promtool, args, { encoding: 'utf8' });
    expect(status, stdout + stderr).toBe(0);
  }
  const tests: { alert_rule_test: { alertname: string; exp_alerts?: unknown[] }[] }[] = read(
    `${name}.test.yml`,
  ).tests;
  const fired = tests.flatMap((each) => each.alert_rule_test).filter((t) => t.exp_alerts?.length);
  expect(fired.map(({ alertname }) => alertname).sort()).toEqual(rules.map((r) => r.alert).sort());
  for (const { annotations } of rules) expect(annotations.action).toBeTruthy();
});
