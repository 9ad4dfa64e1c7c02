/** The array receiver beside the same computation in plain C++, and beside gr-gsm's. */
import { execFileSync } from 'node:child_process';
import { SLOT_SECONDS, SLOT_SYMBOLS, SYMBOL_RATE_HZ } from '../src/gsm/frames.js';
import { normalBurstBits } from '../src/gsm/gmsk.js';
import { createModulator, SEQUENCE_SIGNS } from '../src/modem/native.js';
import { Random } from '../src/simulation/random.js';
import { formatTable } from '../src/text/table.js';
import { beaconCarrier, throughGrGsm } from '../test/modem/osmocom.js';
import { accessBurstBits, slotMaker } from '../test/modem/scene.js';
import { compile, FOLDER } from './compile.js';

interface Result {
  readonly name: string;
  readonly us: number;
  readonly ciDb: number;
}

const PROGRAM = `${FOLDER}/modem-race`;
const SLOTS = 64;
const random = new Random(1);

function build(): void {
  const plain = `${FOLDER}/plain-receiver.o`;
  const problem =
    compile('-march=native', '-ffast-math', '-c', 'bench/modem/plain.cpp', '-o', plain) ??
    compile('-Inative', 'bench/modem/main.cpp', plain, 'build/libbeamd_core.a', '-o', PROGRAM);
  if (problem) throw new Error(problem);
}

function race(antennas: number, kind: 'normal' | 'access', empty = false): Result[] {
  const make = slotMaker({ antennas, snrDb: 15 }, random);
  const bits = () =>
    kind === 'access' ? accessBurstBits(0, random) : normalBurstBits(0, () => random.bit());
  const slots = Array.from({ length: SLOTS }, () =>
    make(empty ? undefined : bits(), random.uniform(-4, 4)),
  );
  const parts = [SEQUENCE_SIGNS.training, SEQUENCE_SIGNS.access, ...slots];
  const input = Buffer.concat(parts.map(({ buffer }) => Buffer.from(buffer)));
  const lines = String(execFileSync(PROGRAM, [`${antennas}`, `${SLOTS}`, kind], { input }));
  return lines
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line) as Result);
}

const coreShare = (us: number): string => ((1e-4 * us) / SLOT_SECONDS).toFixed(2);

function grGsmRow(): string[][] {
  try {
    const { bursts, seconds } = throughGrGsm(beaconCarrier(20, random).samples);
    const us = (1e6 * seconds) / bursts;
    return [['gr-gsm', '1', us.toFixed(1), '', coreShare(us)]];
  } catch {
    console.log('Without gr-gsm, which needs gr-gsm and libosmocoding0.');
    return [];
  }
}

function modulatorMicroseconds(bitCount: number): string {
  const modulator = createModulator(4 * SYMBOL_RATE_HZ);
  const bits = Uint8Array.from({ length: bitCount }, () => random.bit());
  const out = new Float32Array(8 * SLOT_SYMBOLS);
  const start = process.cpuUsage();
  for (let i = 0; i < 10_000; i++) modulator.modulate(bits, -4.5, out);
  return (process.cpuUsage(start).user / 10_000).toFixed(1);
}

export function run(): void {
  build();
  const rows = [8, 1, 4, 32].flatMap((antennas) => {
    const results = race(antennas, 'normal');
    const plain = results.at(-1)!;
    return results.map(({ name, us, ciDb }) => {
      if (Math.abs(ciDb - plain.ciDb) > 0.5) throw new Error(`${name} finds another C/I`);
      return [name, `${antennas}`, us.toFixed(1), (plain.us / us).toFixed(2), coreShare(us)];
    });
  });
  console.log('A normal burst on TU at 15 dB SNR, in processor time. A carrier has 8 in a frame.');
  const columns = ['receiver', 'antennas', 'µs', 'speed / plain', '% of a core for a carrier'];
  process.stdout.write(formatTable(columns, [...rows, ...grGsmRow()]));

  const others = [race(8, 'access'), race(8, 'access', true), race(8, 'normal', true)];
  console.log('\nOther slots on 8 antennas, in µs.');
  process.stdout.write(
    formatTable(
      ['set', 'access burst', 'empty access slot', 'empty slot'],
      others[0].map(({ name }, i) => [name, ...others.map((results) => results[i].us.toFixed(1))]),
    ),
  );
  const [gmsk, psk] = [148, 444].map(modulatorMicroseconds);
  console.log(`\nThe modulator at 4 samples a symbol: GMSK ${gmsk} µs a burst, 8-PSK ${psk} µs.`);
}
