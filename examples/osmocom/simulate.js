#!/usr/bin/env node
// A cell with no hardware: osmo-bsc, osmo-bts-trx, beamd and simulated mobiles. See docs/osmocom.md.
import { existsSync } from 'node:fs';

const command = new URL('../../dist/cli/lab.js', import.meta.url);
if (existsSync(command)) {
  await import(command);
} else {
  console.error('beamd is not built yet. Run `npm run build` first.');
  process.exitCode = 1;
}
