/** Goes through a whole capture to find what is in it and what looks wrong. */
import { spacingFinding } from '../findings/ambiguity.js';
import { branchFindings, branchHealth } from '../findings/branch-health.js';
import { RailMeter } from '../findings/clipping.js';
import { toDb } from '../array/decibels.js';
import { type BeamformerOptions, resolveSettings } from '../beamformer/options.js';
import { type Finding, findingOf } from '../findings/finding.js';
import { fixed } from '../text/table.js';
import { listed } from '../text/words.js';
import type { Capture, Fact } from '../captures/capture.js';
import { CaptureClock } from '../captures/samples/clock.js';
import { type Replayed, replayCapture } from './run.js';
import { ReplaySummary } from './summary.js';

/** DC that is less than this far below a branch's level is worth a word. */
const DC_MARGIN_DB = 10;
const LOW_DETECTION = 0.05;

export interface BranchReading {
  /** Without the DC, in dB of full scale. */
  readonly levelDb: number;
  readonly dcDb: number;
  readonly clippedShare: number;
}

export interface Examination {
  readonly facts: Fact[];
  readonly branches: BranchReading[];
  findings: Finding[];
}

async function examineSamples(
  capture: Capture,
  found: Examination,
  onProgress: () => void,
): Promise<void> {
  const { antennas } = capture.info;
  const [sumI, sumQ, energy] = [0, 1, 2].map(() => new Float64Array(antennas));
  const rails = new RailMeter(antennas);
  let [count, damaged] = [0, 0];
  for await (const { samples } of capture.samples()) {
    for (let at = 0, k = 0; at < samples.length; at += 2, k = k + 1 === antennas ? 0 : k + 1) {
      const i = samples[at];
      const q = samples[at + 1];
      if (!Number.isFinite(i + q)) {
        damaged++;
        continue;
      }
      sumI[k] += i;
      sumQ[k] += q;
      energy[k] += i * i + q * q;
    }
    rails.add(samples);
    count += samples.length / (2 * antennas);
    onProgress();
  }
  // The mean of snapshots is no DC: a steady channel vector has nothing else.
  const hasDc = capture.info.kind !== 'snapshots';
  const dcEnergy = sumI.map((i, k) => (hasDc ? (i * i + sumQ[k] ** 2) / count : NaN));
  const varying = energy.map((total, k) => total - (dcEnergy[k] || 0));
  const branches = branchHealth({ samples: count, energy: varying, clipped: rails.clipped() });
  found.findings.push(...branchFindings(branches));
  for (const { antenna, powerDb, clippedShare } of branches) {
    const dcDb = toDb(dcEnergy[antenna] / count);
    found.branches.push({ levelDb: powerDb, dcDb, clippedShare });
  }
  const offset = found.branches.flatMap((b, k) => (b.dcDb > b.levelDb - DC_MARGIN_DB ? [k] : []));
  // The framer takes the DC out of a stream.
  if (offset.length > 0 && capture.info.kind !== 'stream') {
    const message = `DC is within ${DC_MARGIN_DB} dB of the signal on element ${listed(offset)}; remove it in the front end, or measure it with \`beamd calibrate\``;
    found.findings.push({ code: 'dc_offset', message, elements: offset });
  }
  if (damaged > 0) {
    const message = `samples that are NaN or infinite: ${damaged}`;
    found.findings.push({ code: 'damaged_samples', message });
  }
}

/**
 * All the samples show clipping best. The bursts of a mobile show best whether a low level is a
 * fault, or a null in its multipath.
 */
function merged(ofSamples: Finding[], ofBursts: Finding[], isMobile: boolean): Finding[] {
  const isLevel = ({ code }: Finding): boolean => code === 'dead_branch' || code === 'weak_branch';
  const kept = ofSamples.filter((finding) => !(isMobile && isLevel(finding)));
  return [...kept, ...ofBursts.filter(({ code }) => !kept.some((each) => each.code === code))];
}

/** Settings that make no array are among the findings already. */
function spacingFindings(options: BeamformerOptions): Finding[] {
  try {
    return [spacingFinding(resolveSettings(options)) ?? []].flat();
  } catch {
    return [];
  }
}

/** Too few detections, with the cause where the capture can tell it. */
export function undetected(capture: Capture, symptom: string): Finding {
  const cause = capture.explain?.();
  if (!cause) return { code: 'nothing_detected', message: symptom };
  return { ...cause, message: `${symptom}: ${cause.message}` };
}

async function examineBursts(
  capture: Capture,
  override: (stated: BeamformerOptions) => BeamformerOptions,
  found: Examination,
  onProgress: () => void,
): Promise<void> {
  const { facts, findings } = found;
  const [summary, clock] = [new ReplaySummary(), new CaptureClock()];
  const seen = { timeslot: new Set<number>(), tsc: new Set<number>(), arfcn: new Set<number>() };
  const take = (step: Replayed): undefined => {
    summary.add(step, clock.secondsOf(step.bursts));
    for (const key of ['timeslot', 'tsc', 'arfcn'] as const) {
      for (const value of step.bursts.batch[key] ?? []) seen[key].add(value);
    }
    onProgress();
  };
  await replayCapture(capture, take, { override }).catch((error) =>
    findings.push(findingOf(error)),
  );
  const { bursts, detected, calibrationBursts, seconds } = summary;
  if (calibrationBursts > 0) facts.push(['calibration bursts', String(calibrationBursts)]);
  if (bursts === 0) return;
  const channels: Fact = ['channels', listed(summary.channels().map(({ channel }) => channel))];
  const lists: Fact[] = [
    ['bursts', `${bursts} in ${fixed(seconds, 2)} s, ${detected} detected`],
    channels,
    ['timeslots', listed(seen.timeslot)],
    ['TSC', listed(seen.tsc)],
    ['ARFCN', listed(seen.arfcn)],
  ];
  const ofSnapshots: Fact[] = [['records', `${bursts}, ${detected} detected`], channels];
  facts.push(
    ...(capture.info.kind === 'snapshots' ? ofSnapshots : lists).filter(([, text]) => text !== ''),
    ...(capture.measured?.().facts ?? []),
  );
  found.findings = merged(findings, summary.timeline.findings(), detected > 0);
  if (detected >= LOW_DETECTION * bursts) return;
  const symptom = `a mobile was detected in only ${detected} of ${bursts} bursts`;
  found.findings.push(undetected(capture, symptom));
}

/** Never throws for what is in the samples: that goes into `findings`. */
export async function examineCapture(
  capture: Capture,
  override: (stated: BeamformerOptions) => BeamformerOptions,
  onProgress: (share: number) => void,
): Promise<Examination> {
  const found: Examination = { facts: [], branches: [], findings: [] };
  const { refusal } = capture.info;
  if (refusal) return { ...found, findings: [{ code: 'unreadable', message: refusal }] };
  await examineSamples(capture, found, () => onProgress(capture.progress() / 2)).catch((error) =>
    found.findings.push(findingOf(error)),
  );
  await examineBursts(capture, override, found, () => onProgress((1 + capture.progress()) / 2));
  found.findings.push(...spacingFindings(override(capture.info.beamformer)));
  // Both passes meet the same damage in a file.
  return { ...found, findings: [...new Map(found.findings.map((f) => [f.message, f])).values()] };
}
