import { carrierOf, describeArfcns } from '../gsm/bands.js';
import { BAND_MIDDLE, formatOf, packColumns, resultsOf } from './batch-block.js';
import { bytesOf } from '../wire/envelope.js';
import { layoutOf } from '../wire/layout.js';
import { BeamState, type BurstBatch, stateName, type WeightBatch } from '../wire/batches.js';
import { flatten } from '../array/complex.js';
import { requireInFront } from '../array/mirror-image.js';
import { type ArrayFit, arrayMisfit } from '../findings/array-misfit.js';
import type { BranchHealth } from '../findings/branch-health.js';
import type { Finding } from '../findings/finding.js';
import { Monitor } from '../findings/monitor.js';
import { bandFinding, retuned, type Tuning } from '../findings/tuning.js';
import { engineConfig } from './engine-config.js';
import { type CalibrationStatus, LiveCalibration } from '../calibration/live-calibration.js';
import { engineAddon, type NativeChannel, type NativeEngine } from './native.js';
import { type BeamformerOptions, type BeamformerSettings, resolveSettings } from './options.js';
import type { BeamformerCounters, ChannelDetail, ChannelSnapshot } from './snapshots.js';

function snapshotOf<T extends NativeChannel>(
  channel: T,
): Omit<T, keyof ChannelSnapshot> & ChannelSnapshot {
  const steered = channel.state !== BeamState.sector;
  return {
    ...channel,
    state: stateName(channel.state),
    azimuthDeg: steered ? channel.azimuthDeg : null,
    levelDb: steered && channel.bursts > 0 ? channel.levelDb : null,
    gainDb: channel.gainDb === 0 ? null : channel.gainDb,
    arfcn: channel.arfcn === BAND_MIDDLE ? null : channel.arfcn,
    downlinkArfcn: channel.downlinkArfcn === BAND_MIDDLE ? null : channel.downlinkArfcn,
  };
}

function checkedChannel(channel: number): number {
  if (channel >>> 0 === channel) return channel;
  throw new RangeError(`channel: expected 0..4294967295, got ${channel}`);
}

/** An azimuth as the engine takes it, with NaN for none. */
function checkedAzimuth(azimuthDeg: number | null | undefined): number {
  if (azimuthDeg === null || azimuthDeg === undefined) return NaN;
  if (Math.abs(azimuthDeg) <= 180) return azimuthDeg;
  throw new RangeError(`azimuth: expected -180..180 degrees, got ${azimuthDeg}`);
}

/**
 * Turns one sector's uplink bursts into downlink weights, keeping a history for each channel.
 *
 * It reads no clock and does no I/O: time is the GSM frame number, and the same calls give the
 * same weights, bit for bit, on the same instruction set.
 */
export class Beamformer {
  readonly #engine: NativeEngine;
  readonly #calibration: LiveCalibration;
  readonly #monitor: Monitor;
  #settings: BeamformerSettings;
  #tuning: Tuning | undefined;

  /** The instruction set that runs: `avx512`, `avx2`, `sse2` or `neon`. */
  readonly simd: string;

  /** Throws a `RangeError` that names a wrong option. */
  constructor(options: BeamformerOptions = {}) {
    this.#settings = resolveSettings(options);
    const config = engineConfig(this.#settings);
    this.simd = config.simd;
    this.#engine = new (engineAddon().Engine)(config);
    this.#monitor = new Monitor(this.#settings);
    this.#calibration = new LiveCalibration(this.#settings);
    this.#applyReceiveChains();
  }

  /** The options in force, with the defaults filled in. */
  get settings(): BeamformerSettings {
    return this.#settings;
  }

  /** The azimuths that are searched, rising. */
  get beamsDeg(): Float64Array {
    return this.#engine.beamsDeg();
  }

  /** Answers a batch, row for row. Throws a `BatchError`, and changes nothing, if it is wrong. */
  process(batch: BurstBatch): WeightBatch {
    const layout = layoutOf(batch, this.#settings.antennas);
    const block = packColumns(batch, layout, this.#settings.band);
    const answers = resultsOf(block, layout.bursts, batch.antennas);
    this.#monitor.sample(batch, layout, answers);
    this.#engine.process(block, bytesOf(batch.samples), layout.bursts, ...formatOf(batch, layout));
    if (layout.kind === 'calibration' && this.#calibration.learn(batch, layout)) {
      this.#applyReceiveChains();
    }
    this.#monitor.review(batch, layout, answers, (row) => this.calibratedWindow(batch, row));
    return layout.bursts > 0 ? answers : { ...answers, sectorWeights: this.sectorWeights() };
  }

  /** What is wrong now with the signal, the array or the settings. docs/findings.md has the codes. */
  findings(): Finding[] {
    // Miswired or retuned branches fit no direction either, and have their own remedy.
    const misfit = this.#monitor.distrusts ? [] : arrayMisfit(this.arrayFit());
    return [...misfit, ...this.#monitor.findings()];
  }

  /** @internal Holds a finding that the bursts cannot show under `key`, until that is cleared. */
  raise(key: string, finding: Finding | undefined): void {
    this.#monitor.raise(key, finding);
  }

  /**
   * Replaces all options. Histories stay unless the beams, the estimator or the window change;
   * pins stay in any case. Wrong options throw and leave the old ones in force.
   */
  reconfigure(options: BeamformerOptions): void {
    const settings = resolveSettings(options);
    this.#engine.configure(engineConfig(settings));
    this.#settings = settings;
    this.#monitor.reconfigure(settings);
    this.#calibration.reconfigure(settings);
    this.tune(this.#tuning);
    this.#applyReceiveChains();
  }

  /** Starts a call: the channel forgets its history and pin, and may start from an azimuth. */
  activate(channel: number, azimuthDeg?: number): void {
    requireInFront(this.#settings, azimuthDeg);
    this.aim('activate', channel, azimuthDeg);
  }

  /** Ends a call. False means that there was no such channel. */
  release(channel: number): boolean {
    return this.#engine.release(checkedChannel(channel));
  }

  /** Expires every channel that is not pinned, for when frames have stopped coming. */
  releaseIdle(): void {
    this.#engine.releaseIdle();
    this.#monitor.lapse();
  }

  /** @internal Holds the band against a radio's word, or against none once the radio has gone. */
  tune(tuning: Tuning | undefined): void {
    this.#tuning = tuning;
    this.raise('band', tuning && bandFinding(this.#settings, tuning));
  }

  /** @internal The radio was retuned, so the receive calibration is stale until it is renewed. */
  retune(fromHz: number, toHz: number): void {
    this.#calibration.stale = true;
    this.raise('stale', retuned(fromHz, toHz));
  }

  /** Holds a channel's beam at an azimuth, or lets it go again with null. */
  pin(channel: number, azimuthDeg: number | null): void {
    requireInFront(this.#settings, azimuthDeg);
    this.aim('pin', channel, azimuthDeg);
  }

  /** @internal Either call as a recording has it, which may be behind a line array. */
  aim(call: 'activate' | 'pin', channel: number, azimuthDeg?: number | null): void {
    if (this.#engine[call](checkedChannel(channel), checkedAzimuth(azimuthDeg))) return;
    throw new RangeError(`the table of ${this.#settings.maxChannels} channels is full`);
  }

  /** The channels with the lowest numbers, up to `limit` of them. */
  channels(limit: number = this.#settings.maxChannels): ChannelSnapshot[] {
    return this.#engine.channels(limit).map(snapshotOf);
  }

  channel(channel: number): ChannelDetail | undefined {
    const found = this.#engine.channel(checkedChannel(channel));
    return found && snapshotOf(found);
  }

  /** @internal What a channel with no direction gets. */
  sectorWeights(): Float32Array {
    return this.#engine.sectorWeights();
  }

  counters(): BeamformerCounters {
    return this.#engine.counters();
  }

  /**
   * @internal One burst's window as the search sees it, [symbol][antenna][I, Q]: without the
   * chains' gains and DC, and with zeros for the elements that are left out.
   */
  calibratedWindow(batch: BurstBatch, row: number): Float32Array {
    const layout = layoutOf(batch, this.#settings.antennas);
    const size = batch.samples.byteLength / layout.bursts;
    const burst = bytesOf(batch.samples).subarray(row * size, (row + 1) * size);
    return this.#engine.window(burst, ...formatOf(batch, layout));
  }

  /** @internal How well the mobiles' signals fit a direction. It visits every channel. */
  arrayFit(): ArrayFit {
    return this.#engine.arrayFit();
  }

  /** @internal */
  calibrationStatus(): CalibrationStatus {
    return this.#calibration.status();
  }

  /** @internal Every branch, those left out included. Empty until a few bursts have come. */
  branches(): readonly BranchHealth[] {
    return this.#monitor.branches;
  }

  /**
   * What each element's signal is multiplied by on its way to an azimuth, transmit calibration
   * included, as [antenna][re, im]. The field there is Σ weights[k] · response[k].
   */
  downlinkResponse(azimuthDeg: number, arfcn: number | null = null): Float64Array {
    const { band } = this.#settings;
    if (arfcn !== null && !carrierOf(band, arfcn)) {
      throw new RangeError(`arfcn: expected ${describeArfcns(band)} in ${band}, got ${arfcn}`);
    }
    return this.#engine.downlinkResponse(checkedAzimuth(azimuthDeg), arfcn ?? BAND_MIDDLE);
  }

  #applyReceiveChains(): void {
    if (!this.#calibration.stale) this.raise('stale', undefined);
    const { gains, dcOffsets } = this.#calibration.chains;
    const subtracted = this.#settings.subtractDc ? dcOffsets : undefined;
    this.#engine.setReceiveChains(flatten(gains), flatten(subtracted));
  }
}
