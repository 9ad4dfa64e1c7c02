/**
 * A simulated front end: a scenario in, batches of bursts and their truth out.
 *
 *   const simulator = new Simulator({ seed: 5, mobiles: [{ model: 'tu', azimuthDeg: 20 }] });
 *   const { batch, truth } = simulator.next(100);
 *   const weights = new Beamformer().process(batch);
 */
import type { Calibration } from '../array/calibration.js';
import type { BurstBatch } from '../wire/batches.js';
import { ARFCN_COUNT, type Band, carrierOf } from '../gsm/bands.js';
import { WINDOW_FIRST_BIT, WINDOW_SYMBOLS } from '../gsm/bursts.js';
import { SLOT_SYMBOLS, TIMESLOTS } from '../gsm/frames.js';
import { Hardware } from './hardware.js';
import { type BurstTruth, Link } from './link.js';
import { Random } from './random.js';
import { RecordedRoute, type Recording, SECTION_RESPONSES } from './recorded-route.js';
import { resolveScenario, type Scenario, type ScenarioOptions } from './scenario.js';
import { type Span, Waveform } from './waveform.js';

export interface SimulatedBatch {
  /** Frame by frame, and within a frame in the order of the scenario's mobiles. */
  readonly batch: Required<
    Omit<BurstBatch, 'downlinkArfcn' | 'newCall' | 'streamRateHz' | 'fromTaps'>
  > & {
    readonly samples: Float32Array;
  };
  /** Row for row. */
  readonly truth: readonly BurstTruth[];
}

export interface SimulatorOptions {
  /** Runs of one scenario and seed that differ in this are independent. Default 0. */
  readonly run?: number;
  /** Stands in for the first mobile's channel model. Run 0 reads it from its start. */
  readonly recording?: Recording;
}

const DEFAULT_CARRIERS = 32;
const WHOLE_BURST_FIRST_BIT = -4;

/** Every other carrier over 12.8 MHz in the middle of the band, the middle one first. */
function defaultArfcns(band: Band): number[] {
  const all = Array.from({ length: ARFCN_COUNT }, (_, arfcn) => arfcn)
    .filter((arfcn) => carrierOf(band, arfcn))
    .sort((a, b) => carrierOf(band, a)!.uplinkHz - carrierOf(band, b)!.uplinkHz);
  return Array.from(
    { length: DEFAULT_CARRIERS },
    (_, i) => all[(all.length >> 1) + (i % 2 ? -i - 1 : i)],
  );
}

/** Mobile i is channel i; co-channel users that are sent as channels take the numbers after. */
export class Simulator {
  readonly scenario: Scenario;
  /** The faults that this run drew, as a calibration that would undo them. */
  readonly calibration: Calibration;
  /** Rows that each frame adds to a batch, unless silent slots are omitted. */
  readonly burstsPerFrame: number;
  readonly #span: Span;
  readonly #links: Link[];
  #frames = 0;

  /** Throws an error that names a wrong option. */
  constructor(options: ScenarioOptions = {}, { run = 0, recording }: SimulatorOptions = {}) {
    const scenario = (this.scenario = resolveScenario(options));
    const { mobiles, wholeBursts, samplesPerSymbol, interference } = scenario;
    const random = new Random(scenario.seed, run);
    const hardware = new Hardware(scenario, random.fork());
    const { antennas } = hardware;
    if (recording && (recording.antennas !== antennas || samplesPerSymbol !== 1)) {
      throw new Error(
        `impulse responses of ${recording.antennas} antennas need that many and 1 sample a ` +
          `symbol, got ${antennas} and ${samplesPerSymbol}`,
      );
    }
    this.calibration = hardware.calibration;
    this.#span = {
      antennas,
      samplesPerSymbol,
      firstSymbol: wholeBursts ? WHOLE_BURST_FIRST_BIT : WINDOW_FIRST_BIT,
      symbols: wholeBursts ? Math.floor(SLOT_SYMBOLS) : WINDOW_SYMBOLS,
    };
    const waveform = new Waveform(this.#span);
    const hopping = scenario.hopping || (interference?.case.startsWith('fh') ?? false);
    const arfcns = scenario.arfcns ?? defaultArfcns(scenario.array.band);
    const start = run && recording ? random.below(recording.sections.length) : 0;
    const recorded = recording && new RecordedRoute(recording, start * SECTION_RESPONSES, hopping);
    let channels = mobiles.length;
    this.#links = mobiles.map((mobile, i) => {
      const plan = {
        ...{ scenario, hardware, waveform, mobile },
        recorded: i === 0 ? recorded : undefined,
        channel: i,
        secondChannel: mobile.coChannel?.ownChannel ? channels++ : NaN,
        timeslot: mobile.timeslot ?? i % TIMESLOTS,
        arfcns: hopping ? arfcns : [arfcns[Math.floor(i / TIMESLOTS) % arfcns.length]],
      };
      return new Link(plan, random.fork());
    });
    this.burstsPerFrame = channels;
  }

  /** How many have been made so far. */
  get frames(): number {
    return this.#frames;
  }

  /** The next frames. How a run is cut into batches does not change its samples. */
  next(frames = 1): SimulatedBatch {
    const { antennas, samplesPerSymbol, firstSymbol, symbols } = this.#span;
    const samplesPerBurst = symbols * samplesPerSymbol;
    const values = 2 * antennas * samplesPerBurst;
    const samples = new Float32Array(frames * this.burstsPerFrame * values);
    const truth: BurstTruth[] = [];
    for (const end = this.#frames + frames; this.#frames < end; this.#frames++) {
      for (const link of this.#links) {
        const slot = link.frame(this.#frames);
        for (const row of slot.truths) samples.set(slot.samples, (truth.push(row) - 1) * values);
      }
    }
    const column = (key: 'channel' | 'frameNumber' | 'timeslot' | 'tsc' | 'arfcn'): Uint32Array =>
      Uint32Array.from(truth, (row) => row[key]);
    const batch = {
      ...{ antennas, samplesPerSymbol, samplesPerBurst, firstSymbol },
      samples: samples.subarray(0, truth.length * values),
      sampleFormat: 'cf32',
      kind: 'normal',
      channel: column('channel'),
      frameNumber: column('frameNumber'),
      timeslot: column('timeslot'),
      tsc: column('tsc'),
      arfcn: column('arfcn'),
    } as const;
    return { batch, truth };
  }
}
