/** The MDP kernel beside what one would otherwise build, and the whole path beside the kernel. */
import { execFileSync, spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { availableSimd } from '../src/addon/load.js';
import { Beamformer } from '../src/beamformer/beamformer.js';
import { TRAINING_SEQUENCES } from '../src/gsm/bursts.js';
import { formatTable } from '../src/text/table.js';
import { compile, FOLDER } from './compile.js';
import { type Frame, nanosecondsPerBurst, simulateFrames } from './traffic.js';
import { median } from '../src/array/statistics.js';

interface Result {
  readonly name: string;
  readonly ns: number;
  readonly beams: number[];
}

const JOB = `${FOLDER}/kernel-job.f32`;
const PROGRAM = `${FOLDER}/kernel-race`;
const PYTHON = '/usr/bin/python3';
const PEAK = 'FMA peak';

const LIBRARIES = [
  {
    name: 'OpenBLAS',
    header: 'cblas.h',
    flags: ['-DHAVE_OPENBLAS', '-lopenblas'],
    debian: 'libopenblas-dev',
  },
  { name: 'VOLK', header: 'volk/volk.h', flags: ['-DHAVE_VOLK', '-lvolk'], debian: 'libvolk2-dev' },
];

function build(): void {
  const flags = LIBRARIES.flatMap(({ name, header, flags, debian }) => {
    if (!compile('-fsyntax-only', '-include', header, '-xc++', '/dev/null')) return flags;
    console.log(`Without ${name}, which needs ${debian}.`);
    return [];
  });
  const peers = `${FOLDER}/peers.o`;
  const ours = ['bench/kernel/main.cpp', 'bench/kernel/ours.cpp', peers, 'build/libbeamd_core.a'];
  const problem =
    compile(
      '-march=native',
      '-ffast-math',
      '-c',
      'bench/kernel/peers.cpp',
      '-o',
      peers,
      ...flags,
    ) ?? compile('-Inative', ...ours, '-o', PROGRAM, ...flags);
  if (problem) throw new Error(problem);
}

function writeJob(frames: Frame[]): void {
  const signs = TRAINING_SEQUENCES[0].map((bit) => 1 - 2 * bit);
  const parts = [
    Float32Array.of(...signs, ...new Beamformer().beamsDeg),
    ...frames.map(({ samples }) => samples),
  ];
  writeFileSync(JOB, Buffer.concat(parts.map(({ buffer }) => Buffer.from(buffer))));
}

/** OpenBLAS does not know every new processor, so each kernel that could suit gets a run. */
function race(): Result[] {
  const simds = availableSimd();
  const cores = [
    '',
    ...(simds.includes('avx2') ? ['Haswell'] : []),
    ...(simds.includes('avx512') ? ['SkylakeX'] : []),
  ];
  const hasNumpy = spawnSync(PYTHON, ['-c', 'import numpy']).status === 0;
  if (!hasNumpy) console.log('Without NumPy, which needs python3-numpy.');
  const commands = [[PROGRAM], ...(hasNumpy ? [[PYTHON, 'bench/kernel/numpy_peer.py']] : [])];
  const best = new Map<string, Result>();
  for (const core of cores) {
    const env = {
      PATH: process.env.PATH,
      OPENBLAS_NUM_THREADS: '1',
      ...(core && { OPENBLAS_CORETYPE: core }),
    };
    for (const [command, ...args] of commands) {
      for (const line of String(execFileSync(command, [...args, JOB], { env }))
        .trim()
        .split('\n')) {
        const result = JSON.parse(line) as Result;
        if (result.ns < (best.get(result.name)?.ns ?? Infinity)) best.set(result.name, result);
      }
    }
  }
  return [...best.values()];
}

/** One burst through the kernel alone, on the fastest instruction set. */
export function kernelNanoseconds(): number {
  build();
  writeJob(simulateFrames());
  const lines = execFileSync(PROGRAM, [JOB], { env: { OPENBLAS_NUM_THREADS: '1' } });
  return (JSON.parse(String(lines).split('\n')[0]) as Result).ns;
}

export function run(): void {
  const frames = simulateFrames();
  build();
  writeJob(frames);
  const results = race();
  const ours = results.filter(({ name }) => name.startsWith('beamd'));
  const peers = results.filter((result) => !ours.includes(result) && result.name !== PEAK);
  const [plain] = peers;
  const peak = results.find(({ name }) => name === PEAK)!;
  const fastestNs = Math.min(...peers.map(({ ns }) => ns));

  const rows = [...ours, ...peers].map(({ name, ns, beams }) => {
    const same = beams.filter((beam, channel) => beam === plain.beams[channel]).length;
    // A near tie may fall either way.
    if (same < beams.length - 2) throw new Error(`${name} finds other beams than ${plain.name}`);
    const ratios = [plain.ns / ns, fastestNs / ns, ns / peak.ns].map((ratio) => ratio.toFixed(2));
    return [name, ns.toFixed(0), ...ratios, `${same}/${beams.length}`];
  });
  console.log(
    `One burst of MDP. 16,896 multiply-adds take ${peak.ns.toFixed(0)} ns at the FMA peak.`,
  );
  const columns = ['ns', 'speed / plain', 'speed / fastest peer', 'time / FMA peak', 'same beams'];
  process.stdout.write(formatTable(['kernel', ...columns], rows));

  const paths = availableSimd().map((simd, i) => {
    process.env.BEAMD_SIMD = simd;
    const arrays = [{}, { spacingM: 0.08 }];
    const times = nanosecondsPerBurst(
      arrays.map((array) => ({ options: array, frames: simulateFrames({ array }) })),
    ).map(median);
    return [simd, ...times.flatMap((ns) => [ns.toFixed(0), (ns / ours[i].ns).toFixed(2)])];
  });
  console.log('\nThe whole default path from JavaScript: checks, detection, hopping and weights.');
  process.stdout.write(
    formatTable(['set', 'ns', 'time / kernel', 'physical array, ns', 'time / kernel'], paths),
  );
}
