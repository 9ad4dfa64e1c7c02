import { execFileSync } from 'node:child_process';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { Subscriber } from 'zeromq';
import { clientKeysOf } from '../../../src/cli/flags/keys.js';
import { isLocalEndpoint } from '../../../src/daemon/config/addresses.js';
import { checkAccess } from '../../../src/daemon/http/worker/guard.js';
import { encodeBursts } from '../../../src/wire/burst-codec.js';
import { connectUplink } from '../../../src/wire/uplink-sender.js';
import { beamd, ROOT, scratchFolder } from '../../support/cli.js';
import { configFile, connect, eventually, rawSender, reload, serve } from '../../support/daemon.js';
import { needPython } from '../../support/needs.js';
import { burstsOf } from '../mobiles.js';

const curveConfig = (...clients: string[]) =>
  `secret_key_file: daemon.key_secret\nclient_key_files: [${clients.map((name) => `${name}.key`)}]\n`;

async function keyFolder(...names: string[]) {
  const folder = scratchFolder();
  for (const name of names) expect((await beamd(['keygen', join(folder, name)])).status).toBe(0);
  const keysOf = (name: string) =>
    clientKeysOf({
      key: join(folder, `${name}.key_secret`),
      serverKey: join(folder, 'daemon.key'),
    })!;
  return { folder, keysOf };
}

test('with CURVE, a key off the list or no key can neither send nor listen', async () => {
  const { folder, keysOf } = await keyFolder('daemon', 'radio', 'spare');
  const config = configFile(curveConfig('radio'), folder);
  const daemon = await serve(['--config', config]);
  const spare = keysOf('spare');
  const unlisted = {
    curveServerKey: spare.serverKey,
    curvePublicKey: spare.publicKey,
    curveSecretKey: spare.secretKey,
  };

  const listeners = [];
  for (const options of [unlisted, {}]) {
    // If it is turned away before it sends, the send never ends.
    rawSender(daemon.uplink, options)
      .send(encodeBursts(burstsOf({ azimuthDeg: 0 })))
      .catch(() => undefined);
    const listener = new Subscriber({ ...options, linger: 0 });
    onTestFinished(() => listener.close());
    listener.subscribe();
    listener.connect(daemon.weights);
    listeners.push(listener);
  }
  for (const socket of ['uplink', 'weights']) {
    await eventually(async () =>
      expect(await daemon.metric('beamd_handshake_failures_total', socket)).toBeGreaterThan(1),
    );
  }
  await expect(connectUplink(daemon.uplink, { keys: spare })).rejects.toThrow(
    'does not allow this key',
  );

  const { ask } = await connect(daemon, { keys: keysOf('radio') });
  expect((await ask(burstsOf({ azimuthDeg: 0 }))).sequence).toBe(1n);
  expect(await daemon.metric('beamd_messages_received_total')).toBe(1);
  expect(listeners.map((listener) => listener.readable)).toEqual([false, false]);

  writeFileSync(config, 'version: 1\n');
  expect(await reload(daemon)).toMatch(/secret_key_file: a change needs a restart/);
  writeFileSync(config, curveConfig('spare'));
  await reload(daemon);
  expect(daemon.log.join()).toContain('stays until it disconnects');
  await (await connectUplink(daemon.uplink, { keys: spare })).close();
  await expect(connectUplink(daemon.uplink, { keys: keysOf('radio') })).rejects.toThrow(
    'does not allow this key',
  );
  expect(daemon.log.join()).not.toContain(keysOf('daemon').secretKey);
});

test("pyzmq gets in with the lines that the operator's page gives", async (context) => {
  const python = needPython(context, 'zmq.auth');
  const { folder } = await keyFolder('site', 'radio');
  const page = readFileSync(join(ROOT, 'docs/operations.md'), 'utf8');
  const example = (language: string) => page.split('```' + language)[1].split('```')[0];
  // The environment's loopback addresses beat the page's.
  const daemon = await serve(['--config', configFile(example('yaml'), folder)]);
  const script = `import zmq; context = zmq.Context(); socket = context.socket(zmq.PUSH)${example('python')}
socket.connect("${daemon.uplink}"); socket.send(b""); context.destroy(linger=60000)`;
  execFileSync(python, ['-c', script], { cwd: folder });
  await eventually(async () =>
    expect(await daemon.metric('beamd_messages_received_total')).toBe(1),
  );
});

test('keygen writes certificates that pyzmq reads, keeps the secret private and replaces none', async (context) => {
  const python = needPython(context, 'zmq.auth');
  const { folder, keysOf } = await keyFolder('daemon');
  const secret = join(folder, 'daemon.key_secret');
  const script =
    'import sys, zmq.auth; _, s = zmq.auth.load_certificate(sys.argv[1]); print(zmq.curve_public(s).decode())';
  expect(String(execFileSync(python, ['-c', script, secret])).trim()).toBe(
    keysOf('daemon').serverKey,
  );
  expect(statSync(secret).mode & 0o777).toBe(0o600);
  const before = readFileSync(secret, 'utf8');
  expect((await beamd(['keygen', join(folder, 'daemon')])).status).toBe(2);
  expect(readFileSync(secret, 'utf8')).toBe(before);
});

test('sockets beyond loopback need CURVE or --insecure', async () => {
  // With --check nothing is bound.
  const check = (...args: string[]) =>
    beamd(['serve', '--check', '--weights', 'tcp://*:0', ...args]);
  expect(await check()).toMatchObject({ status: 2, stderr: expect.stringContaining('--insecure') });
  expect((await check('--insecure')).status).toBe(0);
  const { folder } = await keyFolder('daemon');
  expect((await check('--config', configFile(curveConfig('daemon'), folder))).status).toBe(0);

  const local = ['tcp://127.0.0.1:1', 'tcp://localhost:1', 'tcp://[::1]:1', 'ipc://bursts'];
  const beyond = [
    'tcp://0.0.0.0:1',
    'tcp://[::]:1',
    'tcp://eth0:1',
    'tcp://127.example:1',
    'udp://127.0.0.1:1',
  ];
  expect([...local, ...beyond].filter(isLocalEndpoint)).toEqual(local);
});

function statusOf(url: string, method: string, headers: Record<string, string>) {
  return new Promise((resolve, reject) => {
    request(
      `${url}/api/v1/sectors/main/channels${method === 'GET' ? '' : '/1'}`,
      { method, headers },
      (response) => resolve(response.resume().statusCode),
    )
      .on('error', reject)
      .end();
  });
}

test('on loopback, a foreign Origin or Host changes nothing', async () => {
  const daemon = await serve(['--config', configFile('http_hosts: [Proxy.example]')]);
  const { url } = daemon;
  expect(await statusOf(url, 'PUT', { origin: 'http://other.example' })).toBe(403);
  expect(await statusOf(url, 'PUT', { origin: 'null' })).toBe(403);
  expect(await statusOf(url, 'PUT', { origin: 'http://127.0.0.1:1' })).toBe(403);
  expect(
    await statusOf(url, 'PUT', { host: 'other.example', origin: 'http://other.example' }),
  ).toBe(403);
  expect(await statusOf(url, 'GET', { host: 'other.example:9610' })).toBe(403);
  expect(await daemon.metric('beamd_channel_table_entries')).toBe(0);
  expect(await statusOf(url, 'PUT', { origin: url })).toBe(200);
  expect(
    await statusOf(url, 'PUT', { host: 'proxy.example', origin: 'https://proxy.example' }),
  ).toBe(200);
});

test('a daemon with a token wants it for changes only', async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'token'), 'open-sesame\n');
  const daemon = await serve(['--config', configFile('token_file: token', folder)]);
  const activate = (env: Record<string, string>) =>
    beamd(['ctl', '--http', daemon.url, 'activate', '1'], env);
  expect(await statusOf(daemon.url, 'GET', {})).toBe(200);
  expect(await statusOf(daemon.url, 'PUT', { authorization: 'Bearer open-sesam' })).toBe(401);
  expect(await activate({})).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('BEAMD_TOKEN'),
  });
  expect((await activate({ BEAMD_TOKEN: 'open-sesame' })).status).toBe(0);
});

test('beyond loopback, anyone may read, and nobody may change without a token', () => {
  const open = { onLoopback: false, httpHosts: [] };
  const headers = { host: 'site-7.example:9610', authorization: 'Bearer t' };
  expect(() => checkAccess(false, headers, open)).not.toThrow();
  expect(() => checkAccess(true, headers, open)).toThrow('changes need a token');
  expect(() => checkAccess(true, headers, { ...open, token: 'u' })).toThrow('got another');
  expect(() => checkAccess(true, headers, { ...open, token: 't' })).not.toThrow();
});
