/** One timeslot of one carrier: a mobile, whoever shares the slot with it, and the noise. */
import { fromDb, toDb } from '../array/decibels.js';
import { electricalPositions } from '../array/geometry.js';
import { type Carrier, carrierOf } from '../gsm/bands.js';
import type { Bits } from '../gsm/bursts.js';
import { FRAME_SYMBOLS, SLOT_SYMBOLS, SYMBOL_RATE_HZ, wrapFrame } from '../gsm/frames.js';
import { normalBurstBits } from '../gsm/gmsk.js';
import { pathGain } from './gaa.js';
import type { Hardware } from './hardware.js';
import { Network, type Transmit } from './interference.js';
import { channelModel } from './models.js';
import type { Random } from './random.js';
import { pathsBuffer, type Rays } from './rays.js';
import type { RecordedRoute } from './recorded-route.js';
import { Route, SECTOR_EDGE_DEG } from './route.js';
import { draw, type Mobile, type Scenario } from './scenario.js';
import type { Waveform } from './waveform.js';

/** What was really there in one burst. */
export interface BurstTruth {
  readonly channel: number;
  readonly frameNumber: number;
  readonly timeslot: number;
  readonly arfcn: number;
  readonly tsc: number;
  /** False where DTX kept the mobile silent. */
  readonly transmitted: boolean;
  /** What it sent, unless it was silent or lost in the noise. */
  readonly bits?: Bits;
  /** NaN for recorded impulse responses. */
  readonly azimuthDeg: number;
  readonly distanceM: number;
  /** Mean powers at one element. `ciDb` is infinite with no interference. */
  readonly ciDb: number;
  readonly snrDb: number;
  /** The mobile's downlink covariance on this carrier, to any scale. Do not change it. */
  readonly downlink: () => Float64Array;
  /** The same for a co-channel mobile: the one that shares the slot, or one in the next cell. */
  readonly coChannel?: { readonly azimuthDeg: number; readonly downlink: () => Float64Array };
}

/** What the links of a simulation share, and what sets this one apart. */
export interface LinkPlan {
  readonly scenario: Scenario;
  readonly hardware: Hardware;
  readonly waveform: Waveform;
  readonly mobile: Mobile;
  /** Stands in for the mobile's channel model. */
  readonly recorded?: RecordedRoute;
  readonly channel: number;
  /** Of the co-channel user, where it has one. */
  readonly secondChannel: number;
  readonly timeslot: number;
  /** One is drawn for each frame. */
  readonly arfcns: readonly number[];
}

// Synthesis leaves out taps this far below the noise.
const NEGLIGIBLE = 1e-3;
const NO_SAMPLES = new Float64Array(0);

/** Full-rate speech in silence sends 12 bursts in 104 frames (3GPP TS 45.008, 8.3). */
export const DTX_BURSTS = 12;
export const DTX_FRAMES = 104;

function sendsInSilence(frameNumber: number, timeslot: number): boolean {
  const frame = frameNumber % DTX_FRAMES;
  return (frame >= 52 && frame <= 59) || frame % 26 === (timeslot % 2 ? 25 : 12);
}

export class Link {
  readonly #route: Route;
  readonly #neighbour: Route | undefined;
  readonly #network: Network | undefined;
  readonly #ci: number | undefined;
  readonly #vectors: Float64Array;
  /** The power at which the mobile is received at `levelDb`, unless that level is held. */
  readonly #nominalPower: number;
  readonly #covariances = new WeakMap<Rays, Map<number, Float64Array>>();

  constructor(
    private readonly plan: LinkPlan,
    private readonly random: Random,
  ) {
    const { scenario, mobile, hardware, waveform } = plan;
    const { interference, shadowingDb } = scenario;
    const model = channelModel(mobile, scenario.array.pattern);
    const azimuthDeg = draw(mobile.azimuthDeg, random);
    this.#route = new Route(model, { ...mobile, azimuthDeg, shadowingDb }, random.fork());
    this.#nominalPower = model.shadowedClusters ? pathGain(mobile.distanceM) : 1;
    this.#vectors = pathsBuffer(hardware.antennas);
    if (mobile.coChannel) {
      const offsetDeg = draw(mobile.coChannel.offsetDeg, random);
      const outside = Math.abs(azimuthDeg + offsetDeg) > SECTOR_EDGE_DEG;
      const mirrored = outside && offsetDeg * azimuthDeg > 0 && Array.isArray(mobile.azimuthDeg);
      const journey = { ...mobile, azimuthDeg: azimuthDeg + (mirrored ? -offsetDeg : offsetDeg) };
      this.#neighbour = new Route(model, { ...journey, shadowingDb }, random.fork());
    }
    if (interference) {
      this.#network = new Network(scenario, interference, waveform.span, random.fork());
      if (interference.ciDb !== undefined) this.#ci = fromDb(draw(interference.ciDb, random));
    }
  }

  /**
   * The samples of the simulation's nth frame, valid until the waveform is next used, and a truth
   * for each channel that they are sent as.
   */
  frame(n: number): { samples: Float64Array; truths: BurstTruth[] } {
    const { plan, random } = this;
    const { scenario, hardware, waveform, mobile, recorded, timeslot } = plan;
    const [route, neighbour, network] = [this.#route, this.#neighbour, this.#network];
    const frameNumber = wrapFrame(scenario.firstFrame + n);
    const transmitted = !mobile.dtx || sendsInSilence(frameNumber, timeslot);
    const omitted = !transmitted && scenario.omitSilent;
    if (omitted && !mobile.coChannel?.ownChannel) {
      this.#step();
      return { samples: NO_SAMPLES, truths: [] };
    }
    const arfcn = plan.arfcns[random.below(plan.arfcns.length)];
    const carrier = carrierOf(scenario.array.band, arfcn)!;
    const positions = electricalPositions(hardware.geometry, carrier.uplinkHz);
    const dataBit = (): number => random.bit();

    const power = recorded ? this.#nominalPower * recorded.power : route.rays.power;
    const level = fromDb(scenario.levelDb);
    const gain = level / (scenario.holdLevel ? power : this.#nominalPower);
    const noise = level / fromDb(scenario.snrDb);
    waveform.floor = NEGLIGIBLE * noise;
    const through =
      (scale: number): Transmit =>
      (rays, leftM, tsc, delaySymbols) => {
        if (scale * rays.power <= waveform.floor) return undefined;
        const paths = rays.paths(positions, carrier.uplinkHz, leftM, this.#vectors);
        const bits = normalBurstBits(tsc, dataBit);
        waveform.add(bits, paths, Math.sqrt(scale), delaySymbols);
        return bits;
      };

    let bits: Bits | undefined;
    let neighbourBits: Bits | undefined;
    if (transmitted && recorded) {
      bits = normalBurstBits(mobile.tsc, dataBit);
      const amplitude = Math.sqrt(gain * this.#nominalPower);
      waveform.addThroughTaps(bits, recorded.taps(random), amplitude, recorded.firstLag);
    } else if (transmitted) {
      bits = through(gain)(route.rays, route.leftM, mobile.tsc, 0);
    }
    const neighbourPower = mobile.coChannel ? power * fromDb(mobile.coChannel.powerDb) : 0;
    if (neighbour) {
      const { rays, leftM } = neighbour;
      neighbourBits = through((gain * neighbourPower) / rays.power)(
        rays,
        leftM,
        mobile.coChannel!.tsc,
        0,
      );
    }
    const networkPower = this.#ci ? power / this.#ci : (network?.meanPower ?? 0);

    const seen = (other: Route): NonNullable<BurstTruth['coChannel']> => {
      const { rays, azimuthDeg } = other;
      return { azimuthDeg, downlink: () => this.#downlinkCovariance(rays, carrier) };
    };
    const own = recorded ? recorded.truth() : seen(route);
    const other = neighbour ?? network?.victim;
    const truths: BurstTruth[] = [
      {
        channel: plan.channel,
        frameNumber,
        timeslot,
        arfcn,
        tsc: mobile.tsc,
        transmitted,
        bits,
        azimuthDeg: own.azimuthDeg,
        distanceM: mobile.distanceM,
        ciDb: toDb(power / (networkPower + neighbourPower)),
        snrDb: toDb((gain * power) / noise),
        downlink: own.downlink,
        coChannel: other && seen(other),
      },
    ];
    if (mobile.coChannel?.ownChannel) {
      truths.push({
        ...truths[0],
        ...truths[0].coChannel,
        channel: plan.secondChannel,
        tsc: mobile.coChannel.tsc,
        transmitted: true,
        bits: neighbourBits,
        ciDb: toDb(neighbourPower / (networkPower + power)),
        snrDb: truths[0].snrDb + mobile.coChannel.powerDb,
        coChannel: own,
      });
    }

    network?.transmit(through((gain * networkPower) / network.meanPower));
    const samples = waveform.finish();
    const symbol = n * FRAME_SYMBOLS + timeslot * SLOT_SYMBOLS + waveform.span.firstSymbol;
    hardware.receive(samples, symbol / SYMBOL_RATE_HZ, noise, random);
    this.#step();
    return { samples, truths: omitted ? truths.slice(1) : truths };
  }

  #step(): void {
    (this.plan.recorded ?? this.#route).step();
    this.#neighbour?.step();
    this.#network?.step();
  }

  #downlinkCovariance(rays: Rays, { downlinkHz }: Carrier): Float64Array {
    const { hardware } = this.plan;
    const known = this.#covariances.get(rays) ?? new Map<number, Float64Array>();
    this.#covariances.set(rays, known);
    const key = hardware.geometry.unit === 'metres' ? downlinkHz : 0;
    if (!known.has(key)) {
      const ideal = rays.covariance(electricalPositions(hardware.geometry, downlinkHz));
      known.set(key, hardware.transmitCovariance(ideal));
    }
    return known.get(key)!;
  }
}
