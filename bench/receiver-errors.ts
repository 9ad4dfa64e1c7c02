/** The long runs behind the figures of docs/receiver.md. All of it is simulated. */
import { formatTable } from '../src/text/table.js';
import { blockLosses, CODER, hasCoder } from '../test/modem/osmocom.js';
import type { Scene } from '../test/modem/scene.js';
import {
  accessTrials,
  falseAlarms,
  normalTrials,
  percentWrong,
  TABLE,
} from '../test/modem/trials.js';

const BURSTS = 10_000;
const JAMMED = { snrDb: 20, interferers: 1, ciDb: -10 };

const percent = (share: number, decimals = 2): string => (100 * share).toFixed(decimals);
const detected = (trials: { detected: boolean }[]): string =>
  percent(trials.filter((trial) => trial.detected).length / trials.length);

function show(title: string, columns: string[], rows: string[][]): void {
  process.stdout.write(`${title}\n${formatTable(columns, rows)}\n`);
}

export function run(): void {
  show(
    'Normal bursts on 8 antennas, in %.',
    ['scene', 'bit errors', 'with known timing', 'detected', 'bit errors 1 kHz off'],
    TABLE.map(([name, scene, best]) => {
      const trials = normalTrials(scene, BURSTS);
      const off = percentWrong(normalTrials({ ...scene, offsetHz: 1000 }, BURSTS / 4));
      return [name, percentWrong(trials).toFixed(2), `${best}`, detected(trials), off.toFixed(2)];
    }),
  );
  const scenes: [string, Scene, number][] = [
    ['noise, at 0 dB SNR', { snrDb: 0 }, 10 * BURSTS],
    ['an interferer 10 dB up', JAMMED, BURSTS],
    ['the same, synchronized', { ...JAMMED, synchronized: true }, BURSTS],
  ];
  show(
    'Detection, in %.',
    ['in', 'access bursts found', 'false access bursts', 'false normal bursts'],
    scenes.map(([name, scene, slots]) => [
      name,
      detected(accessTrials(scene, BURSTS / 2)),
      ...(['access', 'normal'] as const).map((kind) => percent(falseAlarms(scene, kind, slots), 3)),
    ]),
  );
  if (!hasCoder()) return console.log(`Without lost blocks, which need ${CODER}.`);
  show(
    'Control blocks lost, in %.',
    ['SNR dB', 'soft bits', 'hard bits'],
    [-6, -4, -2, 0].map((snrDb) => {
      const { soft, hard } = blockLosses({ snrDb }, 1000);
      return [`${snrDb}`, percent(soft, 1), percent(hard, 1)];
    }),
  );
}
