/** A recording as a capture. */
import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { swapIq } from '../../../findings/iq-swap.js';
import { layoutOf } from '../../../wire/layout.js';
import type { BurstBatch } from '../../../wire/batches.js';
import { parseControlEvent } from '../../../beamformer/control-events.js';
import type { BeamformerOptions } from '../../../beamformer/options.js';
import { parseCalibration, calibrationDocument } from '../../../calibration/file.js';
import { ANY_TRANSMIT_RANGE_DB, transmitGainProblem } from '../../../calibration/transmit-gains.js';
import { batchOf, parseBursts } from '../../../wire/burst-codec.js';
import { decodeWeights } from '../../../wire/weight-codec.js';
import { samplesOf } from '../../samples/batch-samples.js';
import { OpenFiles } from '../../bytes/byte-source.js';
import type {
  Capture,
  CapturedBursts,
  CaptureEvent,
  CaptureOptions,
  Fact,
  Published,
} from '../../capture.js';
import { toFloats } from '../../samples/sample-source.js';
import { DECOMPRESSORS } from './compression.js';
import { JSON_MESSAGES, RECORDING_VERSION } from './format.js';
import { mcapItems } from './mcap-reader.js';
import { describePart, laterParts, type Part } from './parts.js';

interface Message {
  readonly kind: string;
  readonly sector: string;
  readonly timeNs: bigint;
  readonly data: Uint8Array;
}

/** A first file stands for all of its recording, even once the disk cap has deleted it. */
function partsOf(paths: readonly string[], { warn }: CaptureOptions): Part[] {
  const [path] = paths;
  const later = paths.length === 1 ? laterParts(path) : [];
  const given = later.length > 0 && !existsSync(path) ? [] : paths.map(describePart);
  const runOf = (part: Part): string | undefined => part.metadata.get('run');
  const all = [...given, ...later];
  const parts = all.filter((part) => runOf(part) === runOf(all[0]));
  for (const part of all) {
    const version = Number(part.metadata.get('version'));
    if (version > RECORDING_VERSION) {
      throw new Error(`expected a recording of version ${RECORDING_VERSION}, got ${version}`);
    }
    if (!parts.includes(part)) warn?.(`${part.path} is of another run, and is left out`);
  }
  return parts.sort((a, b) => a.index - b.index);
}

/** Undefined stands where something is missing. */
function* messagesOf(
  parts: readonly Part[],
  { warn }: CaptureOptions,
  onProgress: (bytes: number) => void,
): Generator<Message | undefined> {
  let doneBytes = 0;
  let expected = 0;
  for (const { path, index, bytes } of parts) {
    if (index > expected) {
      warn?.(
        `${index - expected} of the recording's files before ${basename(path)} are not here, ` +
          'so channels lack that history and their first weights may differ from the published',
      );
      yield undefined;
    }
    expected = index + 1;
    const files = new OpenFiles();
    const topics = new Map<number, [kind: string, sector: string]>();
    try {
      for (const item of mcapItems(files.open(path), DECOMPRESSORS, (read) =>
        onProgress(doneBytes + read),
      )) {
        if (item.type === 'Channel') {
          const [kind, ...sector] = item.topic.split('/');
          topics.set(item.id, [kind, sector.join('/')]);
        } else if (item.type === 'Message' && topics.has(item.channelId)) {
          const [kind, sector] = topics.get(item.channelId)!;
          yield { kind, sector, timeNs: item.logTime, data: item.data };
        } else if (item.type === 'Damage') {
          warn?.(`${basename(path)}: ${item.problem}`);
          yield undefined;
        }
      }
    } finally {
      files.close();
    }
    doneBytes += bytes;
  }
}

const jsonOf = ({ data }: Message): unknown => JSON.parse(Buffer.from(data).toString());

function checked(options: BeamformerOptions): BeamformerOptions {
  if (!options.calibration) return options;
  const calibration = parseCalibration(calibrationDocument(options.calibration));
  // Release 0.1.0 ran with any transmit gains, and a replay must do as it did.
  const isUneven = transmitGainProblem(calibration.transmit?.branchGains, options.excludeAntennas);
  return { ...(isUneven && { transmitRangeDb: ANY_TRANSMIT_RANGE_DB }), ...options };
}

function* eventsOf(
  messages: Iterable<Message | undefined>,
  options: CaptureOptions,
): Generator<CaptureEvent> {
  /** Sectors whose state is known without the configuration that each file repeats. */
  const followed = new Set<string>();
  const lost = new Map<string, number>();
  let waiting: (CapturedBursts & { type: 'bursts'; published?: Published }) | undefined;
  let trueAzimuthDeg: number[] | undefined;
  for (const message of messages) {
    if (message && message.sector !== (options.sector ?? message.sector)) continue;
    if (waiting) {
      const answers = message?.kind === 'weights' && message.sector === waiting.sector;
      if (answers) {
        const bytes = message.data;
        waiting.published = { bytes, decode: () => decodeWeights(bytes).batch };
      }
      yield waiting;
      waiting = undefined;
    }
    if (!message) {
      followed.clear();
      trueAzimuthDeg = undefined;
      continue;
    }
    const { kind, sector } = message;
    const loggedSeconds = Number(message.timeNs) / 1e9;
    try {
      if (kind === 'uplink') {
        const batch = overridden(batchOf(parseBursts(message.data)), options);
        layoutOf(batch);
        waiting = { type: 'bursts', sector, batch, trueAzimuthDeg, loggedSeconds };
        trueAzimuthDeg = undefined;
      } else if (kind === 'truth') {
        trueAzimuthDeg = JSON_MESSAGES.truth.parse(jsonOf(message)).azimuthDeg.map((a) => a ?? NaN);
      } else if (kind === 'control') {
        let event = parseControlEvent(jsonOf(message));
        if (event.type === 'reconfigure') event = { ...event, options: checked(event.options) };
        yield { type: 'control', sector, loggedSeconds, event };
      } else if (kind === 'bearing') {
        const bearingDeg = JSON_MESSAGES.bearing.parse(jsonOf(message)).bearingDeg ?? undefined;
        yield { type: 'bearing', sector, loggedSeconds, bearingDeg };
      } else if (kind === 'losses') {
        const count = JSON_MESSAGES.losses.parse(jsonOf(message)).messages;
        lost.set(sector, (lost.get(sector) ?? 0) + count);
        followed.delete(sector);
      } else if (kind === 'configuration') {
        const { options: settings, pins, resumed } = JSON_MESSAGES[kind].parse(jsonOf(message));
        if (resumed && followed.has(sector)) continue;
        followed.add(sector);
        yield {
          type: 'configuration',
          sector,
          loggedSeconds,
          options: checked(settings),
          pins,
          resumed,
        };
      }
    } catch (cause) {
      throw new Error(`a message on ${kind}/${sector}: ${(cause as Error).message}`, { cause });
    }
  }
  if (waiting) yield waiting;
  for (const [sector, count] of lost) {
    options.warn?.(
      `${count} messages of sector ${sector} were lost while recording, as the disk was slow or ` +
        'full; the weights just after each loss may differ from the published',
    );
  }
}

/** What the flags say of a batch beats what was recorded, as for any capture. */
function overridden(batch: BurstBatch, { tsc, arfcn, swapIq: swap }: CaptureOptions): BurstBatch {
  if (tsc === undefined && arfcn === undefined && !swap) return batch;
  layoutOf(batch);
  return {
    ...batch,
    ...(tsc !== undefined && { tsc: [tsc] }),
    ...(arfcn !== undefined && { arfcn: [arfcn] }),
    ...(swap && { samples: swapIq(samplesOf(batch)) }),
  };
}

export function openRecordingCapture(
  paths: readonly string[],
  options: CaptureOptions,
): Omit<Capture, 'close'> {
  const parts = partsOf(paths, options);
  const totalBytes = parts.reduce((sum, part) => sum + part.bytes, 0);
  let readBytes = 0;
  const events = (chosen = options): Generator<CaptureEvent> =>
    eventsOf(
      messagesOf(parts, chosen, (bytes) => (readBytes = bytes)),
      chosen,
    );
  function* bursts(): Generator<CapturedBursts> {
    for (const event of events()) if (event.type === 'bursts') yield event;
  }

  const configurations = new Map<string, BeamformerOptions>();
  const bearingsDeg = new Map<string, number>();
  const problems: string[] = [];
  let firstLoggedSeconds: number | undefined;
  let first: CapturedBursts | undefined;
  for (const event of events({ warn: (problem) => problems.push(problem) })) {
    if (event.type === 'configuration') configurations.set(event.sector, event.options);
    if (event.type === 'bearing') {
      if (event.bearingDeg === undefined) bearingsDeg.delete(event.sector);
      else bearingsDeg.set(event.sector, event.bearingDeg);
    }
    if (event.type !== 'bursts') continue;
    firstLoggedSeconds ??= event.loggedSeconds;
    first = event;
    if (!configurations.has(event.sector)) {
      configurations.set(event.sector, { antennas: event.batch.antennas });
    }
    if (configurations.has(options.sector ?? event.sector)) break;
  }
  const sectors = [...configurations.keys()];
  const beamformer = configurations.get(options.sector ?? first?.sector ?? sectors[0]);
  if (sectors.length === 0) {
    throw new Error(
      problems[0] ?? 'expected topics such as uplink/main in the MCAP file, got none',
    );
  }
  if (!beamformer) {
    throw new Error(`--sector: expected one of ${sectors.join(', ')}, got ${options.sector}`);
  }
  const antennas =
    beamformer.antennas ?? beamformer.positionsM?.length ?? first?.batch.antennas ?? 8;
  const { metadata } = parts[0];
  const isLive = metadata.has('run') && first?.loggedSeconds !== undefined;
  const facing = (name: string): string =>
    bearingsDeg.has(name) ? `${name} facing ${bearingsDeg.get(name)}°` : name;
  const facts: Fact[] = [
    ['start', isLive ? new Date(1000 * first!.loggedSeconds!).toISOString() : ''],
    ['sectors', sectors.map(facing).join(', ')],
    ['estimator', beamformer.estimator ?? ''],
    ['calibration', beamformer.calibration ? (beamformer.calibration.measuredAt ?? 'yes') : ''],
    ['instruction set', metadata.get('simd') ?? ''],
  ];
  return {
    info: {
      format: 'MCAP recording',
      paths: parts.map((part) => part.path),
      description: metadata.get('description'),
      kind: 'bursts',
      antennas,
      beamformer: { ...beamformer, antennas },
      sectors,
      bearingsDeg,
      firstLoggedSeconds,
      recordedSimd: metadata.get('simd'),
      facts: facts.filter(([, value]) => value !== ''),
    },
    events,
    bursts,
    *samples() {
      for (const { batch } of bursts()) {
        if (batch.antennas !== antennas) continue;
        yield { samples: toFloats(samplesOf(batch)), afterGap: true };
      }
    },
    progress: () => readBytes / totalBytes,
  };
}
