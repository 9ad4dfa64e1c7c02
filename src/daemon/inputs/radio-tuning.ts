/** Follows a stream's `rx_freq` tags: its bursts' carrier, a band that does not hold it, a retune. */
import type { BeamformerSettings } from '../../beamformer/options.js';
import { isRetune } from '../../findings/tuning.js';
import { uplinkArfcn } from '../../gsm/tuning.js';
import type { RadioSettings } from '../../radio/gnuradio/settings.js';
import type { BurstBatch } from '../../wire/batches.js';
import type { Hub } from '../hub.js';
import type { Sector } from '../sector.js';

export class RadioTuning {
  /** What `#arfcn` was worked out for. A reload may change the band. */
  #judged: BeamformerSettings | undefined;
  #arfcn: number | undefined;

  constructor(
    private readonly hub: Hub,
    private readonly sector: Sector,
    private readonly settings: RadioSettings,
    /** The last that the radio reported, through restarts of the flowgraph. */
    public centreHz: number | undefined,
  ) {}

  close(): void {
    if (this.#judged) this.hub.control(this.sector, { type: 'tune' });
  }

  tuned(toHz: number): void {
    const fromHz = this.centreHz;
    if (fromHz !== undefined && !isRetune(fromHz, toHz)) return;
    if (fromHz !== undefined) {
      // Another carrier has other calls.
      this.hub.controlInTurn(this.sector, { type: 'releaseIdle' });
      this.hub.control(this.sector, { type: 'retune', fromHz, toHz });
    }
    this.centreHz = toHz;
    this.#judge(toHz);
  }

  /** The radio knows where it is tuned, so its word beats the setting's. */
  labelled(batch: BurstBatch): BurstBatch {
    if (this.centreHz === undefined) return batch;
    if (this.#judged !== this.sector.beamformer.settings) this.#judge(this.centreHz);
    return this.#arfcn === undefined ? batch : { ...batch, arfcn: [this.#arfcn] };
  }

  #judge(centreHz: number): void {
    const { beamformer, name } = this.sector;
    const { offset_hz: offsetHz = 0, arfcn: stated } = this.settings;
    const carrierHz = centreHz + offsetHz;
    this.#judged = beamformer.settings;
    this.#arfcn = uplinkArfcn(beamformer.settings.band, carrierHz);
    this.hub.control(this.sector, { type: 'tune', tuning: { carrierHz, statedArfcn: stated } });
    if (stated === undefined || (this.#arfcn ?? stated) === stated) return;
    const message = `GNU Radio: steering for ARFCN ${this.#arfcn}, where the radio is tuned, not ${stated}`;
    this.hub.warn(`radio ${name} arfcn`, message, { sector: name });
  }
}
