/** The engine where the addon's own tests cannot take it. Each build is kept for the next run. */
import { execFile, spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test, type TestContext } from 'vitest';
import { availableSimd } from '../../src/addon/load.js';
import { packColumns, resultsOf } from '../../src/beamformer/batch-block.js';
import { layoutOf } from '../../src/wire/layout.js';
import { Beamformer } from '../../src/beamformer/beamformer.js';
import { engineConfig } from '../../src/beamformer/engine-config.js';
import { ESTIMATORS, TRANSLATIONS } from '../../src/beamformer/options.js';
import { Simulator } from '../../src/simulation/simulator.js';
import { need, needProgram } from '../support/needs.js';

const run = promisify(execFile);
const BUILD_MS = 30 * 60_000;

const CASES = [
  [8, 'mdp', 'auto'],
  [5, 'mdp', 'auto'],
  [32, 'mdp', 'auto'],
  [8, 'mdp-irc', 'auto'],
  [13, 'mdp-irc', 'auto'],
  [8, 'generalized-sicr', 'compensation'],
  [7, 'generalized-sicr', 'rays'],
  [8, 'sicr', 'parametric'],
] as const;

async function build(form: string) {
  const { stdout } = await run(process.execPath, ['scripts/build-native-tests.js', form], {
    maxBuffer: 2 ** 26,
  });
  return stdout.trim();
}

/** The addon is held to a float64 reference elsewhere, so here it is the one to agree with. */
function expectSameAsAddon([command, ...prefix]: string[], simd: string) {
  for (const [antennas, estimator, translation] of CASES) {
    const array = { antennas, spacingM: 0.08 };
    const mobiles = [{ dtx: true }, { coChannel: { powerDb: -6 } }];
    const { batch } = new Simulator({ array, mobiles, hopping: true }).next(60);
    const beamformer = new Beamformer({
      ...array,
      estimator,
      translation,
      refine: true,
      loading: 1,
    });
    const config = engineConfig(beamformer.settings);
    const layout = layoutOf(batch);
    const input = [
      ...[config.trainingSigns, config.accessSigns, config.uplink.scales, config.downlink.scales],
      ...[packColumns(batch, layout, 'dcs1800'), batch.samples],
    ];
    const choices = [ESTIMATORS.indexOf(estimator), TRANSLATIONS.indexOf(translation)];
    const { status, stdout, stderr } = spawnSync(
      command,
      [...prefix, simd, antennas, ...choices, layout.bursts].map(String),
      { input: Buffer.concat(input.map(({ buffer }) => Buffer.from(buffer))) },
    );
    expect([status, String(stderr)]).toEqual([0, '']);
    const found = resultsOf(
      new Uint32Array(Uint8Array.from(stdout).buffer),
      layout.bursts,
      antennas,
    );
    const expected = beamformer.process(batch);
    expect(new Set(expected.state).size).toBe(4);
    expect(found.state).toEqual(expected.state);
    const worst = Math.max(...found.weights.map((part, i) => Math.abs(part - expected.weights[i])));
    expect(worst, `${estimator} on ${antennas}, ${simd}`).toBeLessThan(0.01);
  }
}

function needSanitizers(context: TestContext) {
  const clang = needProgram(context, 'clang++');
  const folder = String(spawnSync(clang, ['--print-runtime-dir']).stdout).trim();
  need(context, existsSync(folder), "clang's sanitizer libraries (libclang-rt-dev)");
}

test(
  'ASan and UBSan find nothing on any instruction set',
  { timeout: BUILD_MS },
  async (context) => {
    needSanitizers(context);
    const driver = join(await build('sanitized'), 'driver');
    for (const simd of availableSimd()) expectSameAsAddon([driver], simd);
  },
);

test('a short seeded run of the fuzzer finds nothing', { timeout: BUILD_MS }, async (context) => {
  needSanitizers(context);
  const folder = await build('sanitized');
  const flags = ['-seed=1', '-runs=3000', '-len_control=0'];
  const { stderr } = await run(join(folder, 'fuzz'), flags, { cwd: folder, maxBuffer: 2 ** 26 });
  expect(stderr).toContain('Done 3000 runs');
});

test('NEON on an emulated ARM64 gives the same weights', { timeout: BUILD_MS }, async (context) => {
  needProgram(context, 'aarch64-linux-gnu-g++');
  const qemu = needProgram(context, 'qemu-aarch64');
  expectSameAsAddon([qemu, join(await build('arm64'), 'driver')], 'neon');
});

test('the addon runs on an emulated x86 without AVX', async (context) => {
  need(context, process.arch === 'x64', 'an x86-64 build');
  const qemu = needProgram(context, 'qemu-x86_64');
  const script = `
    import { Beamformer } from './dist/index.js';
    import { Simulator } from './dist/simulation/simulator.js';
    const { batch } = new Simulator({ mobiles: [{ model: 'plane-wave', azimuthDeg: 35 }] }).next(6);
    for (const estimator of ${JSON.stringify(ESTIMATORS)}) {
      const beamformer = new Beamformer({ estimator });
      console.log(beamformer.simd, Math.round(beamformer.process(batch).azimuthDeg[5]));
    }`;
  const { stdout } = await run(
    qemu,
    ['-cpu', 'Nehalem', process.execPath, '--input-type=module', '-e', script],
    {
      env: { ...process.env, BEAMD_SIMD: '' },
    },
  );
  expect(stdout).toBe('sse2 35\n'.repeat(4));
});
