import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { encodeBursts } from '../../src/wire/burst-codec.js';
import { connectUplink } from '../../src/wire/uplink-sender.js';
import { BEAMD, scratchFolder } from '../support/cli.js';
import { eventually, PRIVATE_PORTS, rawSender, serve } from '../support/daemon.js';
import { burstsOf } from './mobiles.js';

const batch = burstsOf({ azimuthDeg: 10, frames: 1, channel: 0 });
const serveIpc = () => serve(['--uplink', `ipc://${scratchFolder()}/uplink`]);

test('over ipc://, all that a sender sent before it closed arrives', async () => {
  const daemon = await serveIpc();
  const sender = rawSender(daemon.uplink, { linger: 60_000 });
  const bytes = encodeBursts(batch, {});
  for (let k = 0; k < 1000; k++) await sender.send(bytes);
  sender.close();
  await eventually(async () => expect(await daemon.metric('beamd_disconnects_total')).toBe(1));
  await eventually(async () =>
    expect(await daemon.metric('beamd_messages_received_total')).toBe(1000),
  );
});

test('a sender whose daemon went away does not claim to have delivered', async () => {
  const daemon = await serveIpc();
  const sender = await connectUplink(daemon.uplink, { timeoutMs: 2000 });
  onTestFinished(() => sender.close());
  await sender.send(batch);
  await sender.flush();
  await daemon.stop();
  await eventually(() => expect(sender.flush()).rejects.toThrow('messages may be lost'));
});

test('SIGHUP while the daemon loads does not kill it', async () => {
  const hooks = join(scratchFolder(), 'hooks.mjs');
  writeFileSync(
    hooks,
    `export function resolve(name, context, next) {
      if (name === 'zeromq') process.kill(process.pid, 'SIGHUP');
      return next(name, context);
    }`,
  );
  const register = `data:text/javascript,import { register } from 'node:module'; register('${pathToFileURL(hooks).href}')`;
  const child = spawn(process.execPath, ['--import', register, BEAMD, 'serve'], {
    env: { ...process.env, ...PRIVATE_PORTS },
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  child.stderr.on('data', (text) => String(text).includes('listening') && child.kill('SIGTERM'));
  expect(await once(child, 'close')).toEqual([0, null]);
});
