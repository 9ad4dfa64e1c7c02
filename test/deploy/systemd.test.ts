import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BEAMD, ROOT, scratchFolder } from '../support/cli.js';
import { needProgram } from '../support/needs.js';

test('systemd understands the whole unit, and rates its exposure at 1.5 or less', (context) => {
  const analyze = needProgram(context, 'systemd-analyze');
  const unit = join(scratchFolder(), 'beamd.service');
  const text = readFileSync(join(ROOT, 'deploy/beamd.service'), 'utf8');
  writeFileSync(unit, text.replaceAll('=beamd serve', `=${BEAMD} serve`));

  const verify = spawnSync(analyze, ['verify', unit], { encoding: 'utf8' });
  expect(verify.stderr).not.toContain('beamd.service');
  expect(verify.status).toBe(0);
  const security = spawnSync(analyze, ['security', '--offline=true', '--threshold=15', unit]);
  expect(security.status, String(security.stdout)).toBe(0);
});
