/** TRXC: the base station's commands, and the state of the cell that they set. */
import { arfcnAt } from '../gsm/bands.js';
import { TIMESLOTS } from '../gsm/frames.js';
import { offsetProblem } from '../radio/carrier-offset.js';
import { quoted } from '../text/decode.js';
import type { TrxConfig } from './config.js';
import { isOff, MAX_SUBCHANNELS, type Multiframe, multiframeOf } from './multiframes.js';
import { MalformedDatagram, NEWEST_VERSION } from './trxd.js';

export interface Command {
  readonly name: string;
  readonly args: readonly string[];
}

const MAX_COMMAND_BYTES = 128;

/** Throws a `MalformedDatagram`. */
export function parseCommand(bytes: Buffer): Command {
  const text = bytes.toString('latin1', 0, MAX_COMMAND_BYTES);
  const match = /^CMD ([A-Z_]+)((?: [ -~]*)?)\n?\0*$/.exec(text);
  if (match && bytes.length <= MAX_COMMAND_BYTES) {
    return { name: match[1], args: match[2].split(' ').filter(Boolean) };
  }
  throw new MalformedDatagram(`expected "CMD NAME" and its arguments, got ${quoted(text)}`);
}

export interface Tuning {
  readonly arfcn: number;
  /** Above the centre of its stream. */
  readonly offsetHz: number;
}

export class Timeslot {
  /** Undefined while it is off. */
  multiframe?: Multiframe;
  /** Where it is not the carrier's. */
  tsc?: number;
  /** The sub-channels that await a handover's access bursts. */
  readonly handovers = new Set<number>();
}

export class Carrier {
  readonly timeslots = Array.from({ length: TIMESLOTS }, () => new Timeslot());
  uplink?: Tuning;
  downlink?: Tuning;
  /** Of TRXD. It is `agreed` if `SETFORMAT` has come since the power last went off. */
  version = 0;
  agreed = false;
  tsc = 0;
  attenuationDb = 0;
  muted = false;
  /** The latest that an access burst may come, in symbols. */
  maxDelay = Infinity;
}

export interface CellListener {
  onPower(on: boolean): void;
  onTuned(): void;
  /** Whoever had this sub-channel, or with none given this timeslot, may have left it. */
  onChannelChange(carrier: number, timeslot: number, subchannel?: number): void;
  onRefused(problem: string): void;
}

/** A command that is understood, and answered with status 1. */
class Refusal extends Error {}

function wholeIn(text: string | undefined, min: number, max: number): number {
  const value = /^-?\d+$/.test(text ?? '') ? Number(text) : NaN;
  if (value >= min && value <= max) return value;
  throw new Refusal(`expected ${min} to ${max}, got ${text ?? 'nothing'}`);
}

/** `C7/S1` is code 7 of set 1. Sets count from 1, and some releases say 0 for the first. */
function tscOf(text: string): number {
  const [, code, set] = /^C([0-7])\/S([0-4])$/.exec(text) ?? [];
  if (!code) throw new Refusal(`expected a training sequence such as C7/S1, got ${text}`);
  return Number(code) + 8 * Math.max(0, Number(set) - 1);
}

/** Commands often come twice, so each leaves the same state however often it is obeyed. */
export class Cell {
  readonly carriers: readonly Carrier[];
  on = false;

  constructor(
    private readonly config: TrxConfig,
    private readonly listener: CellListener,
  ) {
    this.carriers = Array.from({ length: config.carriers }, () => new Carrier());
  }

  /** Obeys a command that came to a carrier's port, and gives the response. */
  respond(carrier: number, { name, args }: Command): string {
    let response: readonly (string | number)[];
    try {
      response = this.#obey(carrier, name, args) ?? [0, ...args];
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      const command = [name, ...args].join(' ');
      this.listener.onRefused(`${command} on carrier ${carrier} is refused: ${error.message}`);
      // The status of SETFORMAT is a version.
      response = [name === 'SETFORMAT' ? -1 : 1, ...args];
    }
    return `RSP ${name} ${response.join(' ')}\0`;
  }

  /** A base station that is held to version 0 sends no `SETFORMAT`, though the last one did. */
  heardVersion(version: number): void {
    for (const carrier of this.carriers) if (!carrier.agreed) carrier.version = version;
  }

  /** Gives the status and what follows it, unless that is 0 and the arguments. */
  #obey(index: number, name: string, args: readonly string[]): number[] | undefined {
    const carrier = this.carriers[index];
    switch (name) {
      case 'POWERON':
        if (!carrier.uplink || !carrier.downlink) throw new Refusal('the carrier is not tuned');
        this.#power(true);
        break;
      case 'POWEROFF':
        this.#power(false);
        break;
      case 'RFMUTE':
        carrier.muted = wholeIn(args[0], 0, 1) === 1;
        break;
      case 'SETFORMAT': {
        const wanted = wholeIn(args[0], 0, 15);
        carrier.version = Math.min(wanted, NEWEST_VERSION);
        carrier.agreed = true;
        return [carrier.version, wanted];
      }
      case 'RXTUNE':
      case 'TXTUNE':
        this.#tune(carrier, name === 'RXTUNE' ? 'uplink' : 'downlink', args[0]);
        break;
      case 'SETTSC':
        carrier.tsc = wholeIn(args[0], 0, 7);
        break;
      case 'SETBSIC':
        carrier.tsc = wholeIn(args[0], 0, 63) % 8;
        break;
      case 'NOMTXPOWER':
        return [0, this.config.nominal_power_dbm];
      case 'SETPOWER':
        // Nothing lies above full power, since an antenna could clip there.
        carrier.attenuationDb = Math.max(0, wholeIn(args[0], -255, 255));
        return [0, carrier.attenuationDb];
      case 'SETMAXDLY':
        carrier.maxDelay = wholeIn(args[0], 0, 255);
        break;
      case 'SETMAXDLYNB':
      case 'SETRXGAIN':
        // The receiver's search is fixed, and the gain is the flowgraph's.
        break;
      case 'SETSLOT':
        this.#setSlot(index, args);
        break;
      case 'HANDOVER':
      case 'NOHANDOVER': {
        const timeslot = wholeIn(args[0], 0, TIMESLOTS - 1);
        const subchannel = wholeIn(args[1], 0, MAX_SUBCHANNELS - 1);
        carrier.timeslots[timeslot].handovers[name === 'HANDOVER' ? 'add' : 'delete'](subchannel);
        this.listener.onChannelChange(index, timeslot, subchannel);
        break;
      }
      default:
        throw new Refusal('there is no such command');
    }
    return undefined;
  }

  #power(on: boolean): void {
    if (on === this.on) return;
    this.on = on;
    if (!on) {
      for (const carrier of this.carriers) {
        carrier.agreed = false;
        for (const slot of carrier.timeslots) slot.handovers.clear();
      }
    }
    this.listener.onPower(on);
  }

  /** A refusal leaves the carrier untuned, so that nothing goes out on its last frequency. */
  #tune(carrier: Carrier, link: 'uplink' | 'downlink', kilohertz: string | undefined): void {
    const { sample_rate_hz: rateHz, rx_center_hz: rxHz, tx_center_hz: txHz } = this.config;
    const before = carrier[link]?.arfcn;
    carrier[link] = undefined;
    try {
      const hz = 1000 * wholeIn(kilohertz, 0, 1e7);
      const arfcn = arfcnAt(link === 'uplink' ? 'uplinkHz' : 'downlinkHz', hz);
      if (arfcn === undefined) throw new Refusal(`${hz / 1e6} MHz is no GSM ${link} carrier`);
      const [flag, centreHz] = link === 'uplink' ? ['--rx-center', rxHz] : ['--tx-center', txHz];
      const outside = offsetProblem(hz - centreHz, rateHz);
      if (outside) {
        throw new Refusal(`${outside}; change ${flag}, --sample-rate or the ARFCN`);
      }
      carrier[link] = { arfcn, offsetHz: hz - centreHz };
    } finally {
      if (carrier[link]?.arfcn !== before) this.listener.onTuned();
    }
  }

  #setSlot(index: number, [timeslotText, typeText, tscText]: readonly string[]): void {
    const timeslot = wholeIn(timeslotText, 0, TIMESLOTS - 1);
    const type = wholeIn(typeText, 0, 13);
    const multiframe = multiframeOf(type, timeslot);
    if (!multiframe && !isOff(type)) throw new Refusal('expected a type of 0 to 8, or 13');
    const slot = this.carriers[index].timeslots[timeslot];
    slot.tsc = tscText === undefined ? undefined : tscOf(tscText);
    if (multiframe === slot.multiframe) return;
    slot.multiframe = multiframe;
    slot.handovers.clear();
    this.listener.onChannelChange(index, timeslot);
  }
}
