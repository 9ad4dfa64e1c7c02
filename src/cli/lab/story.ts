/** A simulated cell's events as lines of text. */
import { fromDb, toDb } from '../../array/decibels.js';
import { FRAME_SECONDS } from '../../gsm/frames.js';
import type { BurstReport, LabEvent, ProgramReport, Step } from '../../lab/plan.js';

const STEPS: Record<Step, (detail: string) => string | undefined> = {
  camped: () => undefined,
  access: () => 'sends an access burst',
  assigned: (channel) => `is assigned ${channel}`,
  ciphered: () => 'has started ciphering',
  traffic: (channel) => `is on ${channel}`,
  released: () => 'has hung up',
  failed: (reason) => `has failed: ${reason}`,
};

const STATES: Record<ProgramReport['state'], string> = {
  started: 'has started',
  listening: 'listens',
  stalled: 'has given up, since this machine stalled. Its calls are lost',
  ended: 'has ended',
};

/** Summed powers. */
type Heard = Record<'beacon' | 'second', { level: number; oneElement: number }>;

const signed = (value: number): string => `${value < 0 ? '-' : '+'}${Math.abs(value).toFixed(1)}`;

function gainsOf(heard: Heard): string {
  const gains = Object.entries(heard)
    .filter(([, { oneElement }]) => oneElement > 0)
    .map(([name, sum]) => `${signed(toDb(sum.level / sum.oneElement))} dB on the ${name} carrier`);
  return `. Against one element it received ${gains.join(' and ')}`;
}

export class Story {
  /** By each mobile, since it came to its traffic channel. */
  readonly #heard = new Map<number, Heard>();

  /** Undefined for an event that is not worth a line. */
  line(event: LabEvent): string | undefined {
    const text = this.#text(event);
    return text && `${(event.frame * FRAME_SECONDS).toFixed(2).padStart(7)} s  ${text}`;
  }

  #text(event: LabEvent): string | undefined {
    if (event.kind === 'program')
      return `${event.name}, process ${event.pid}, ${STATES[event.state]}`;
    const heard = this.#heard.get(event.mobile);
    if (event.kind === 'burst') return heard && void this.#add(heard, event);
    if (event.step === 'traffic') {
      const [beacon, second] = [0, 1].map(() => ({ level: 0, oneElement: 0 }));
      this.#heard.set(event.mobile, { beacon, second });
    }
    const what = STEPS[event.step](event.detail);
    const gains = event.step === 'released' ? gainsOf(heard!) : '';
    return what && `mobile ${event.mobile} at ${signed(event.azimuthDeg)}° ${what}${gains}`;
  }

  #add(heard: Heard, { onBeacon, levelDb, oneElementDb }: BurstReport): void {
    const sum = heard[onBeacon ? 'beacon' : 'second'];
    sum.level += fromDb(levelDb);
    sum.oneElement += fromDb(oneElementDb);
  }
}
