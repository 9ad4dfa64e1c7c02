/** The C++ where the addon's own tests cannot take it. Each build is kept for the next run. */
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
import { TRAINING_SEQUENCES } from '../../src/gsm/bursts.js';
import { framerSequences } from '../../src/radio/native.js';
import { Simulator } from '../../src/simulation/simulator.js';
import { need, needProgram } from '../support/needs.js';
import { frameAll, simulateStream } from '../support/stream.js';
import { type Drive, expectClosedForms } from './carriers.js';
import { expectSameSoftBits } from './modem.js';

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

/** The addon is held to references elsewhere, so here it is the one to agree with. */
function expectSameAsAddon(folder: string, simd: string, emulator: string[] = []) {
  const drive: Drive = (name, args, input) => {
    const [command, ...rest] = [...emulator, join(folder, `${name}_driver`), simd, ...args];
    const { status, stdout, stderr } = spawnSync(String(command), rest.map(String), {
      input: Buffer.concat(input.map(({ buffer }) => Buffer.from(buffer))),
      maxBuffer: 2 ** 26,
    });
    expect([status, String(stderr)]).toEqual([0, '']);
    return Uint8Array.from(stdout).buffer;
  };
  expectSameWeights(drive, simd);
  expectSameWindows(drive);
  expectClosedForms(drive);
  expectSameSoftBits(drive);
}

function expectSameWindows(drive: Drive) {
  for (const [antennas, sampleRateHz] of [
    [8, 1e6],
    [3, 500e3],
  ]) {
    const mobiles = [
      { timeslot: 1, azimuthDeg: 30 },
      { timeslot: 4, azimuthDeg: -10, delaySymbols: 2 },
    ];
    const stream = simulateStream({ frames: 8, mobiles, antennas, sampleRateHz, offsetHz: 3000 });
    const { rows } = frameAll(stream, { antennas, sampleRateHz });
    const sequences = framerSequences(TRAINING_SEQUENCES[0]);
    const args = [antennas, sampleRateHz, sequences.length, stream.byteLength];
    const output = drive('framer', args, [sequences, stream]);
    expect(rows.length).toBe(16);
    expect([...new Float64Array(output, 0, 16)]).toEqual(
      rows.map((row) => 8 * row.frame + row.timeslot),
    );
    const expected = rows.flatMap(({ window }) => [...window]);
    const errors = new Float32Array(output, 8 * 16).map((part, i) => Math.abs(part - expected[i]));
    expect(errors.length).toBe(expected.length);
    expect(Math.max(...errors)).toBeLessThan(1e-3);
  }
}

function expectSameWeights(drive: Drive, simd: string) {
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
    const output = drive('engine', [antennas, ...choices, layout.bursts], input);
    const found = resultsOf(new Uint32Array(output), layout.bursts, antennas);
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
    const folder = await build('sanitized');
    for (const simd of availableSimd()) expectSameAsAddon(folder, simd);
  },
);

test.for([
  ['engine', 3000],
  ['framer', 150],
  ['modem', 500],
])(
  'a short seeded run of the fuzzer finds nothing in the %s',
  { timeout: BUILD_MS },
  async ([name, runs], context) => {
    needSanitizers(context);
    const folder = await build('sanitized');
    const flags = ['-seed=1', `-runs=${runs}`, '-len_control=0'];
    const { stderr } = await run(join(folder, `${name}_fuzz`), flags, {
      cwd: folder,
      maxBuffer: 2 ** 26,
    });
    expect(stderr).toContain(`Done ${runs} runs`);
  },
);

test('NEON on an emulated ARM64 gives the same results', { timeout: BUILD_MS }, async (context) => {
  needProgram(context, 'aarch64-linux-gnu-g++');
  const qemu = needProgram(context, 'qemu-aarch64');
  expectSameAsAddon(await build('arm64'), 'neon', [qemu]);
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
