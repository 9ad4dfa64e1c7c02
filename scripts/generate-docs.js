// Fills the marked tables of docs/ from the definitions that the daemon itself runs on.
// With --check it writes nothing, and fails if a page is out of date.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Command } from 'commander';
import { z } from 'zod';
import { settingFields } from '../dist/beamformer/options.js';
import { register as registerServe } from '../dist/cli/serve.js';
import { daemonFields, sectorFields } from '../dist/daemon/config/schema.js';
import { PRIVATE_ADDRESSES, startDaemon } from '../dist/daemon/daemon.js';
import { Viewers } from '../dist/daemon/http/worker/viewers.js';
import { REFUSALS } from '../dist/daemon/hub.js';
import { recording } from '../dist/daemon/recording.js';
import { describeShape } from '../dist/text/schema-problems.js';
import { snakeCase } from '../dist/text/words.js';
import { loadTrxConfig, trxFields } from '../dist/trx/config.js';
import { trxMetrics } from '../dist/trx/metrics.js';
import { Transceiver } from '../dist/trx/transceiver.js';
import { root } from './steps.js';

const PAGES = ['docs/configuration.md', 'docs/metrics.md', 'docs/protocol.md', 'docs/trx.md'];

const code = (text) => (text === undefined ? '' : `\`${text}\``);

function table(header, rows) {
  const line = (cells) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |\n`;
  return [header, header.map(() => '---'), ...rows].map(line).join('');
}

function keyRows({ properties, required = [] }, prefix = '') {
  return Object.entries(properties).flatMap(([key, shape]) => {
    const name = prefix + snakeCase(key);
    const fallback =
      typeof shape.default === 'object' ? JSON.stringify(shape.default) : shape.default;
    const row = [
      code(name),
      describeShape(shape.anyOf?.[0] ?? shape).replace('text (at least 1 characters)', 'text'),
      required.includes(key) ? 'required' : code(fallback),
      shape.description ?? '',
    ];
    const inner = shape.items ?? shape;
    return [row, ...(inner.properties ? keyRows(inner, `${name}.`) : [])];
  });
}

function keyTable(fields) {
  const shape = z.toJSONSchema(z.object(fields), { io: 'input', unrepresentable: 'any' });
  return table(['key', 'value', 'default', 'meaning'], keyRows(shape));
}

function flagTable() {
  const program = new Command();
  registerServe(program);
  const rows = program.commands[0].options.map(({ flags, envVar, description, defaultValue }) => [
    code(flags),
    code(envVar),
    description + (defaultValue === undefined ? '' : ` (default: ${defaultValue})`),
  ]);
  return table(['flag', 'environment', 'meaning'], rows);
}

function metricTable(metrics) {
  const rows = metrics
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .map(({ name, type, labels = [], help }) => [code(name), type, labels.join(', '), help]);
  return table(['metric', 'type', 'labels', 'meaning'], rows);
}

function transceiverMetrics() {
  const streams = { sample_rate_hz: 1e6, rx_center_hz: 892e6, tx_center_hz: 937e6 };
  const metrics = trxMetrics(new Transceiver(loadTrxConfig(undefined, streams), {}), {});
  return metrics.filter(({ name }) => name.startsWith('beamd_trx_'));
}

/** From a daemon with every feature on. */
async function daemonMetrics() {
  const folder = mkdtempSync(join(tmpdir(), 'beamd-docs-'));
  try {
    const daemon = await startDaemon(
      { ...PRIVATE_ADDRESSES, logLevel: 'silent' },
      { features: [recording({ path: folder })] },
    );
    const metrics = [...daemon.metrics, ...new Viewers().metrics];
    await daemon.close();
    return metrics;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const TABLES = {
  'daemon keys': keyTable(daemonFields),
  'sector keys': keyTable(sectorFields),
  'beamformer keys': keyTable(settingFields),
  flags: flagTable(),
  metrics: metricTable(await daemonMetrics()),
  'trx keys': keyTable(trxFields),
  'trx metrics': metricTable(transceiverMetrics()),
  refusals: table(
    ['reason', 'the message is refused for'],
    Object.entries(REFUSALS).map(([reason, meaning]) => [code(reason), meaning]),
  ),
};

for (const page of PAGES) {
  const text = readFileSync(join(root, page), 'utf8');
  const filled = text.replace(
    /(<!-- npm run docs: (.+) -->\n)[^]*?(<!-- end -->)/g,
    (_, start, name, end) => `${start}\n${TABLES[name]}\n${end}`,
  );
  if (filled === text) continue;
  if (process.argv.includes('--check')) {
    console.error(`${page} is out of date: run \`npm run docs\``);
    process.exitCode = 1;
  } else {
    writeFileSync(join(root, page), filled);
  }
}
