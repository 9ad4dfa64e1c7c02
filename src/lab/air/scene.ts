/** Everything on the air, a frame at a time: the mobiles, an interferer and a fixed receiver. */
import { geometryOf } from '../../array/geometry.js';
import { TIMESLOTS, wrapFrame } from '../../gsm/frames.js';
import { normalBurstBits } from '../../gsm/gmsk.js';
import { Random } from '../../simulation/random.js';
import type { TrxConfig } from '../../trx/config.js';
import { Caller } from '../mobile/caller.js';
import { DedicatedChannel } from '../mobile/channels.js';
import { type BurstReport, CELL, type MobileReport, type Plan, type StepReport } from '../plan.js';
import { DownlinkAir } from './downlink.js';
import { Place } from './place.js';
import { FRAME_SAMPLES } from './stream.js';
import { TransmitStream } from './transmit-stream.js';
import { UplinkAir } from './uplink.js';

/** A mobile of another cell, in every slot of both carriers. */
const INTERFERER = { azimuthDeg: -50, tsc: 2, advanceSymbols: 2 };

interface Mobile {
  readonly caller: Caller;
  readonly place: Place;
  readonly tell: (report: StepReport | BurstReport) => void;
}

export class Scene {
  readonly sent: TransmitStream;
  readonly #random = new Random(1);
  readonly #uplink: UplinkAir;
  readonly #downlink: DownlinkAir;
  readonly #mobiles: Mobile[];
  readonly #interferer: Place;
  readonly #broadside: Place;

  constructor(
    private readonly plan: Plan,
    private readonly config: TrxConfig,
    report: (report: MobileReport) => void,
  ) {
    const random = this.#random;
    const geometry = geometryOf({ antennas: plan.antennas, spacingM: CELL.spacingM });
    this.sent = new TransmitStream(plan.antennas);
    this.#uplink = new UplinkAir(config, random.fork());
    this.#downlink = new DownlinkAir(config, this.sent, random.fork());
    this.#interferer = new Place(geometry, plan.model, INTERFERER.azimuthDeg, random.fork());
    this.#broadside = new Place(geometry, 'plane-wave', 0, random.fork());
    this.#mobiles = plan.azimuthsDeg.map((azimuthDeg, mobile) => {
      const place = new Place(geometry, plan.model, azimuthDeg, random.fork());
      const tell: Mobile['tell'] = (what) =>
        report({ ...what, mobile, azimuthDeg: place.route.azimuthDeg });
      const caller = new Caller(mobile + 1, plan, random.fork(), (step, detail) =>
        tell({ kind: 'step', step, detail }),
      );
      return { caller, place, tell };
    });
  }

  get done(): boolean {
    return this.#mobiles.every(({ caller }) => caller.done);
  }

  /** What the array receives in a frame. */
  uplink(frame: number): Float32Array {
    for (const { caller, place } of this.#mobiles) {
      place.route.step();
      caller.step(wrapFrame(frame));
      const transmission = caller.channel?.transmit(wrapFrame(frame));
      if (transmission) this.#uplink.add(frame, place, [transmission]);
    }
    if (this.plan.interfererDb !== undefined && frame > 0) this.#interfere(frame);
    return this.#uplink.take(frame);
  }

  #interfere(frame: number): void {
    const { tsc, advanceSymbols } = INTERFERER;
    this.#interferer.route.step();
    for (const arfcn of CELL.arfcns) {
      const bursts = Array.from({ length: TIMESLOTS }, (_, timeslot) => {
        const bits = new Uint8Array(normalBurstBits(tsc, () => this.#random.bit()));
        return { arfcn, timeslot, bits, advanceSymbols };
      });
      this.#uplink.add(frame, this.#interferer, bursts, this.plan.interfererDb);
    }
  }

  /** Lets the mobiles hear a frame, which `sent` must hold by now. */
  downlink(frame: number): void {
    this.sent.forgetBefore((frame - 1) * FRAME_SAMPLES);
    for (const { caller, place, tell } of this.#mobiles) {
      const { channel } = caller;
      const listening = channel?.listen(wrapFrame(frame));
      if (!listening) continue;
      const measure = this.#downlink.hear(frame, place, listening);
      if (!(channel instanceof DedicatedChannel)) continue;
      const onBeacon = listening.arfcn === CELL.arfcns[0];
      tell({ kind: 'burst', channel: channel.name, onBeacon, ...measure() });
    }
  }

  /** A frame's time of the whole transmit stream, as it arrives straight ahead of the array. */
  atBroadside(frame: number): Float32Array {
    const paths = this.#broadside.paths(this.config.tx_center_hz);
    return this.sent.heardThrough(paths, frame * FRAME_SAMPLES, FRAME_SAMPLES);
  }
}
