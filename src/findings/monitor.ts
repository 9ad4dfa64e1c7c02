/**
 * One sector's findings, from its settings and a sample of its bursts. Time is the frame number,
 * and the sample follows the rows and not the batches, so a file gives what a live feed does.
 */
import { elementsInUse } from '../array/response.js';
import type { ArraySettings } from '../array/settings.js';
import { WINDOW_FIRST_BIT, WINDOW_SYMBOLS } from '../gsm/bursts.js';
import { frameDifference } from '../gsm/frames.js';
import type { BurstBatch, WeightBatch } from '../wire/batches.js';
import { readSamples, valueAt } from '../wire/burst-samples.js';
import type { BurstLayout } from '../wire/layout.js';
import { spacingFinding } from './ambiguity.js';
import type { BranchHealth } from './branch-health.js';
import { BranchWatch } from './branch-watch.js';
import { bendsBeams, type Finding } from './finding.js';
import { causeOfMiss, sharesSignal } from './miss-cause.js';
import { MissWatch } from './miss-watch.js';
import { type Impression, Sampler } from './sampler.js';

export type MonitoredSettings = ArraySettings & { readonly beaconArfcns: readonly number[] };

const ONE_SECOND_FRAMES = 217;

const NO_ARFCN: Finding = {
  code: 'no_arfcn',
  message:
    'beacon_arfcns is set but bursts carry no ARFCN, so the beacon carrier is steered like any ' +
    'other: send arfcn with each burst, or give --arfcn for a stream or a file',
};

const settingsFindings = (settings: MonitoredSettings): (Finding | undefined)[] => [
  spacingFinding(settings),
];

export class Monitor {
  /** Whether a finding holds that makes azimuths wrong. */
  distrusts = false;

  #settings: MonitoredSettings;
  /** Worked out when first asked for, since it takes milliseconds. */
  #ofSettings: (Finding | undefined)[] | undefined;
  readonly #raised = new Map<string, Finding>();
  #branches: BranchWatch;
  #window: Float32Array;
  #misses = new MissWatch();
  /** The latest frame with no ARFCN, while that is under a second ago. */
  #unlabelledFrame: number | undefined;
  #sampler = new Sampler();

  constructor(settings: MonitoredSettings) {
    this.#settings = settings;
    this.#branches = new BranchWatch(settings.antennas, usedBy(settings));
    this.#window = new Float32Array(2 * settings.antennas * WINDOW_SYMBOLS);
  }

  reconfigure(settings: MonitoredSettings): void {
    const before = this.#settings;
    [this.#settings, this.#ofSettings] = [settings, undefined];
    if (settings.antennas === before.antennas && usedBy(settings).join() === usedBy(before).join())
      return;
    this.#branches = new BranchWatch(settings.antennas, usedBy(settings));
    this.#window = new Float32Array(2 * settings.antennas * WINDOW_SYMBOLS);
    this.#sampler = new Sampler();
    this.#settleTrust();
  }

  get branches(): readonly BranchHealth[] {
    return this.#branches.branches;
  }

  findings(): Finding[] {
    const isUnlabelled =
      this.#unlabelledFrame !== undefined && this.#settings.beaconArfcns.length > 0;
    return [
      ...this.#raised.values(),
      // A stream's own samples show clipping better than what is left of it in the bursts.
      ...this.#branches.findings.filter(
        ({ code }) => code !== 'clipping' || !this.#raised.has(code),
      ),
      this.#misses.finding(),
      isUnlabelled ? NO_ARFCN : undefined,
      ...(this.#ofSettings ??= settingsFindings(this.#settings)),
    ].filter((finding) => finding !== undefined);
  }

  raise(key: string, finding: Finding | undefined): void {
    if (finding) this.#raised.set(key, finding);
    else this.#raised.delete(key);
    this.#settleTrust();
  }

  /** The bursts have stopped, and with them what was wrong with their labels. */
  lapse(): void {
    [this.#misses, this.#unlabelledFrame] = [new MissWatch(), undefined];
  }

  /** Samples a checked batch before it is answered, and marks the rows that it `distrusts`. */
  sample(batch: BurstBatch, layout: BurstLayout, { frameNumber, doubtful }: WeightBatch): void {
    for (let from = 0; from < layout.bursts;) {
      const row = this.#sampler.next(frameNumber, from);
      if (this.distrusts) doubtful.fill(1, from, row + 1);
      if (row < layout.bursts)
        this.#sampler.looked(frameNumber[row], this.#look(batch, layout, row));
      from = row + 1;
    }
  }

  /** Takes the answers to a batch. `windowAt` gives a row's window as the search saw it. */
  review(
    batch: BurstBatch,
    layout: BurstLayout,
    answers: WeightBatch,
    windowAt: (row: number) => Float32Array,
  ): void {
    if (layout.bursts === 0 || layout.kind === 'calibration') return;
    this.#noteLabels(batch, answers.frameNumber[layout.bursts - 1]);
    if (layout.kind !== 'normal') return;
    this.#misses.see(answers, (row) =>
      sharesSignal(batch, layout, row, this.#branches.alive)
        ? causeOfMiss(windowAt(row), batch.antennas, valueAt(batch.tsc, row)!)
        : 'quiet',
    );
  }

  #noteLabels({ arfcn, downlinkArfcn }: BurstBatch, frameNumber: number): void {
    const last = this.#unlabelledFrame;
    if (!arfcn?.length && !downlinkArfcn?.length) this.#unlabelledFrame = frameNumber;
    else if (
      last !== undefined &&
      Math.abs(frameDifference(frameNumber, last)) > ONE_SECOND_FRAMES
    ) {
      this.#unlabelledFrame = undefined;
    }
  }

  #look(batch: BurstBatch, layout: BurstLayout, row: number): Impression {
    const { kind, samplesPerBurst, samplesPerSymbol, firstSymbol } = layout;
    if (samplesPerBurst < WINDOW_SYMBOLS) return 'quiet';
    const isNormal = kind === 'normal';
    const first = isNormal
      ? (WINDOW_FIRST_BIT - firstSymbol) * samplesPerSymbol
      : (samplesPerBurst - WINDOW_SYMBOLS) >> 1;
    readSamples(
      batch,
      row * samplesPerBurst + first,
      isNormal ? samplesPerSymbol : 1,
      this.#window,
    );
    this.#branches.sampleRateHz = batch.streamRateHz;
    if (!batch.fromTaps) this.#branches.seeRails(this.#window);
    const impression = this.#branches.see(
      this.#window,
      isNormal ? valueAt(batch.tsc, row) : undefined,
    );
    this.#settleTrust();
    return impression;
  }

  #settleTrust(): void {
    this.distrusts = [...this.#branches.findings, ...this.#raised.values()].some(bendsBeams);
  }
}

const usedBy = ({ antennas, excludeAntennas }: ArraySettings): number[] =>
  elementsInUse(antennas, excludeAntennas);
