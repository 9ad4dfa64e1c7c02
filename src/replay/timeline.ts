/** What happened during a capture, and when: reloads, calibrations, pins and findings. */
import { isDeepStrictEqual } from 'node:util';
import type { Beamformer } from '../beamformer/beamformer.js';
import type { ControlEvent } from '../beamformer/control-events.js';
import type { BeamformerOptions } from '../beamformer/options.js';
import type { RecordedChange } from '../captures/capture.js';
import { describeElements, type Finding, identityOf } from '../findings/finding.js';
import { fixed } from '../text/table.js';
import { snakeCase } from '../text/words.js';
import type { Replayed } from './run.js';

/** As often as the daemon asks. */
const FINDINGS_EVERY_SECONDS = 0.25;
/** So that a finding which comes and goes all day cannot crowd out a reload. */
export const MAX_EVENTS_OF_A_KIND = 200;
const LONGEST_VALUE = 40;

type Kind = 'reload' | 'calibration' | 'elements' | 'pin' | 'feed' | 'finding';

export interface TimelineEvent {
  /** Since the first burst, so below 0 for what came before it. */
  readonly seconds: number;
  readonly sector: string;
  readonly kind: Kind;
  readonly text: string;
}

interface SectorState {
  /** As recorded, whatever the replay's flags make of them. */
  options?: BeamformerOptions;
  bearingDeg?: number;
  readonly pins: Map<number, number>;
  beamformer?: Beamformer;
  /** When it was last asked for its findings, and those that held then. */
  askedSeconds: number;
  holding: Map<string, Finding>;
  tones: { readonly live: boolean; readonly jumps: number };
}

function valueText(value: unknown): string {
  const text = typeof value === 'string' ? value : (JSON.stringify(value) ?? 'unset');
  return text.length > LONGEST_VALUE ? `${text.slice(0, LONGEST_VALUE)}…` : text;
}

/** The API can change only the calibration and the elements in use. All else takes a reload. */
function* differences(
  before: BeamformerOptions,
  after: BeamformerOptions,
): Generator<[Kind, string]> {
  const keys = Object.keys({ ...before, ...after }) as (keyof BeamformerOptions)[];
  const changed = keys.filter((key) => !isDeepStrictEqual(before[key], after[key]));
  const reloaded = changed
    .filter((key) => key !== 'calibration' && key !== 'excludeAntennas')
    .map((key) => `${snakeCase(key)} from ${valueText(before[key])} to ${valueText(after[key])}`);
  if (reloaded.length > 0) yield ['reload', reloaded.join(', ')];
  const { calibration, excludeAntennas = [] } = after;
  if (changed.includes('calibration')) {
    const age = calibration?.measuredAt ? `, measured ${calibration.measuredAt}` : '';
    yield ['calibration', calibration ? `loaded${age}` : 'removed'];
  }
  if (changed.includes('excludeAntennas')) {
    const some = excludeAntennas.length > 0;
    yield ['elements', some ? `${describeElements(excludeAntennas)} left out` : 'all in use'];
  }
}

const nameOf = ({ code, elements }: Finding): string =>
  elements?.length ? `${code} on ${describeElements(elements)}` : code;

export class Timeline {
  /** Events past the limit of their kind. */
  unlisted = 0;
  /** A recording's clock at the first burst. */
  startSeconds: number | undefined;
  /** Timed by that clock, since some come before the first burst. */
  readonly #events: TimelineEvent[] = [];
  readonly #counts = new Map<Kind, number>();
  readonly #sectors = new Map<string, SectorState>();
  readonly #findings = new Map<string, { sector: string; finding: Finding }>();
  #nowSeconds = 0;

  /** Takes what a recording holds between its bursts. */
  note(change: RecordedChange): void {
    const { sector, loggedSeconds } = change;
    const state = this.#stateOf(sector);
    const running = this.startSeconds !== undefined;
    this.#nowSeconds = loggedSeconds;
    if (change.type === 'control') return this.#control(sector, change.event);
    if (change.type === 'bearing') {
      const { bearingDeg } = change;
      const text = `bearing_deg from ${valueText(state.bearingDeg)} to ${valueText(bearingDeg)}`;
      if (running && bearingDeg !== state.bearingDeg) this.#add(sector, 'reload', text);
      state.bearingDeg = bearingDeg;
      return;
    }
    if (running && !change.resumed) this.#add(sector, 'reload', 'the sector was added');
    if (running && change.resumed) this.#add(sector, 'feed', 'the recording resumes after a loss');
    this.#settle(sector, change.options);
    const pins = new Map(change.pins.map(({ channel, azimuthDeg }) => [channel, azimuthDeg]));
    for (const channel of new Set([...state.pins.keys(), ...pins.keys()])) {
      if (state.pins.get(channel) !== pins.get(channel))
        this.#pin(sector, channel, pins.get(channel));
    }
  }

  /** Takes bursts that have been answered, and the time of the last, if there are any. */
  add({ bursts, beamformer }: Replayed, seconds: number | undefined): void {
    const { sector, batch, loggedSeconds } = bursts;
    this.startSeconds ??= loggedSeconds ?? 0;
    if (seconds === undefined) return;
    // By its frame numbers, a long message would end after the control calls that followed it.
    this.#nowSeconds = loggedSeconds ?? this.startSeconds + seconds;
    const state = this.#stateOf(sector);
    if (batch.kind === 'calibration') this.#followTones(sector, beamformer);
    const isNew = state.beamformer !== beamformer;
    if (!isNew && Math.abs(seconds - state.askedSeconds) < FINDINGS_EVERY_SECONDS) return;
    this.#ask(sector);
    [state.beamformer, state.askedSeconds] = [beamformer, seconds];
  }

  /** In order of time. */
  events(): TimelineEvent[] {
    this.#askAll();
    return this.#events
      .map((event) => ({ ...event, seconds: event.seconds - (this.startSeconds ?? 0) }))
      .sort((a, b) => a.seconds - b.seconds);
  }

  /** All that held at any time, each as it last read. */
  findings(): Finding[] {
    this.#askAll();
    const several = [...this.#sectors.values()].filter((state) => state.beamformer).length > 1;
    return [...this.#findings.values()].map(({ sector, finding }) =>
      several ? { ...finding, message: `sector ${sector}: ${finding.message}` } : finding,
    );
  }

  #stateOf(sector: string): SectorState {
    if (!this.#sectors.has(sector)) {
      const tones = { live: false, jumps: 0 };
      this.#sectors.set(sector, { pins: new Map(), askedSeconds: 0, holding: new Map(), tones });
    }
    return this.#sectors.get(sector)!;
  }

  #add(sector: string, kind: Kind, text: string): void {
    const count = (this.#counts.get(kind) ?? 0) + 1;
    this.#counts.set(kind, count);
    if (count > MAX_EVENTS_OF_A_KIND) this.unlisted++;
    else this.#events.push({ seconds: this.#nowSeconds, sector, kind, text });
  }

  #control(sector: string, event: ControlEvent): void {
    switch (event.type) {
      case 'reconfigure':
        return this.#settle(sector, event.options);
      case 'pin':
        return this.#pin(sector, event.channel, event.azimuthDeg ?? undefined);
      // Calls begin and end all day long, and count only where they end a pin.
      case 'activate':
      case 'release':
        return this.#pin(sector, event.channel, undefined);
      case 'releaseIdle':
        return this.#add(sector, 'feed', 'no bursts came, and the directions expired');
      // These may end a finding that came since the last time of asking.
      case 'tune':
      case 'raise':
        return this.#ask(sector);
      case 'retune': {
        const [from, to] = [event.fromHz, event.toHz].map((hz) => fixed(hz / 1e6, 1));
        return this.#add(sector, 'feed', `the radio was retuned from ${from} to ${to} MHz`);
      }
    }
  }

  #settle(sector: string, options: BeamformerOptions): void {
    const state = this.#stateOf(sector);
    for (const [kind, text] of differences(state.options ?? options, options))
      this.#add(sector, kind, text);
    state.options = options;
  }

  #pin(sector: string, channel: number, azimuthDeg: number | undefined): void {
    const { pins } = this.#stateOf(sector);
    if (azimuthDeg !== undefined) {
      pins.set(channel, azimuthDeg);
      this.#add(sector, 'pin', `channel ${channel} pinned at ${fixed(azimuthDeg, 1)}°`);
    } else if (pins.delete(channel)) this.#add(sector, 'pin', `channel ${channel} unpinned`);
  }

  #followTones(sector: string, beamformer: Beamformer): void {
    const state = this.#stateOf(sector);
    const status = beamformer.calibrationStatus();
    if (status.live && !state.tones.live)
      this.#add(sector, 'calibration', 'set by calibration bursts');
    if (status.jumps > state.tones.jumps) {
      const elements = describeElements(status.lastJump.map(({ antenna }) => antenna));
      this.#add(sector, 'calibration', `the receive phase jumped on ${elements}`);
    }
    state.tones = status;
  }

  #askAll(): void {
    for (const sector of this.#sectors.keys()) this.#ask(sector);
  }

  #ask(sector: string): void {
    const state = this.#stateOf(sector);
    const now = new Map(state.beamformer?.findings().map((each) => [identityOf(each), each]));
    for (const [identity, finding] of state.holding) {
      if (!now.has(identity)) this.#add(sector, 'finding', `${nameOf(finding)} ends`);
    }
    for (const [identity, finding] of now) {
      if (!state.holding.has(identity)) this.#add(sector, 'finding', `${nameOf(finding)} begins`);
      this.#findings.set(`${sector} ${identity}`, { sector, finding });
    }
    state.holding = now;
  }
}
