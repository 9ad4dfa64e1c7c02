/** One uplink frame: soft bits for the base station, and training windows for the daemon. */
import { NORMAL_BURST_BITS, WINDOW_SYMBOLS } from '../gsm/bursts.js';
import { wrapFrame } from '../gsm/frames.js';
import type { Placement } from './calls.js';
import { RANDOM_ACCESS } from './multiframes.js';
import { ACCESS_BURST } from './native.js';
import { isSteerable, type Run, type Station } from './station.js';
import type { UplinkBurst } from './trxd.js';

const NOTHING_HEARD = { levelDbm: -Infinity, tsc: 0, toaSymbols: 0, ciDb: 0 };

export class Uplink {
  readonly #measures = new Float32Array(3);
  readonly #window: Float32Array;

  constructor(private readonly station: Station) {
    this.#window = new Float32Array(2 * WINDOW_SYMBOLS * station.config.antennas);
  }

  /** Where a burst that is on time lies in the received stream. */
  placeOf({ clock }: Run, frame: number, timeslot: number): number {
    return clock.uplinkBurst(frame, timeslot) + this.station.config.radio_delay_symbols;
  }

  /** Gives each carrier's bursts, with one for every timeslot that is not off. */
  receive(run: Run, frame: number, placements: readonly Placement[]): UplinkBurst[][] {
    const bursts = this.station.cell.carriers.map((): UplinkBurst[] => []);
    for (const placement of placements) {
      const burst = this.#slot(run, frame, placement);
      if (burst) bursts[placement.carrier].push(burst);
    }
    return bursts;
  }

  #slot(run: Run, frame: number, placement: Placement): UplinkBurst | undefined {
    const { cell, config, counters } = this.station;
    const { timeslot, home, carrier } = placement;
    const {
      multiframe,
      handovers,
      tsc = cell.carriers[home].tsc,
    } = cell.carriers[home].timeslots[timeslot];
    const { uplink, muted, maxDelay } = cell.carriers[carrier];
    if (!multiframe || !uplink) return undefined;
    if (muted) return { timeslot, ...NOTHING_HEARD };

    const place = this.placeOf(run, frame, timeslot);
    const softBits = Buffer.allocUnsafe(NORMAL_BURST_BITS);
    const measures = this.#measures;
    const hears = (sequence: number): boolean =>
      run.air.receive(place, uplink.offsetHz, sequence, measures, softBits);
    const owner = multiframe.uplink(wrapFrame(frame));
    const mayAccess = owner === RANDOM_ACCESS || handovers.has(owner);
    let kind: 'normal' | 'access' | 'empty' = 'empty';
    if (mayAccess && hears(ACCESS_BURST) && Math.round(measures[1]) <= maxDelay) {
      kind = 'access';
    } else if (owner !== RANDOM_ACCESS) {
      if (hears(tsc)) kind = 'normal';
      this.#tellDaemon(run, frame, placement, tsc);
    }

    const counted = counters.carriers[carrier];
    const levelDbm = measures[0] + config.rx_full_scale_dbm;
    counted.uplink[kind]++;
    if (kind === 'empty') return { timeslot, ...NOTHING_HEARD, levelDbm };
    const [toaSymbols, ciDb] = [measures[1], measures[2]];
    counted.ciDb.observe(ciDb);
    counted.toaSymbols.observe(toaSymbols);
    return { timeslot, levelDbm, softBits, tsc: kind === 'access' ? 0 : tsc, toaSymbols, ciDb };
  }

  /** A call's slot goes to the daemon whether or not it seemed empty here. */
  #tellDaemon({ air }: Run, frame: number, placement: Placement, tsc: number): void {
    const { calls, cell, config, steering } = this.station;
    const call = calls.on(calls.channelAt(placement, frame, 'uplink'));
    if (!call) return;
    const { carriers } = placement.sequence;
    const steerable = carriers.filter((carrier) => isSteerable(config, carrier));
    // A call on the beacon is not steered, but the daemon still shows where it is.
    const downlinkArfcns = (steerable.length > 0 ? steerable : carriers).flatMap(
      (carrier) => cell.carriers[carrier].downlink?.arfcn ?? [],
    );
    if (downlinkArfcns.length === 0) return;
    air.window(this.#window);
    const { arfcn } = cell.carriers[placement.carrier].uplink!;
    steering.ask({ call, tsc, arfcn, downlinkArfcns }, this.#window);
  }
}
