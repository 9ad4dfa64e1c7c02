/** KrakenSDR and KerberosSDR frames: a header, and then each channel's samples in turn. */
import { MAX_ANTENNAS } from '../../../array/geometry.js';
import { describeElements, type Finding } from '../../../findings/finding.js';
import { type ByteSource, joined, MAX_EXTENTS, readBytes } from '../../bytes/byte-source.js';
import type { CaptureOptions, Segment } from '../../capture.js';
import type { SampleContent } from '../../samples/sample-file.js';
import { stackAntennas } from '../../samples/sample-source.js';
import { headerlessSource } from '../arrays/stored-array.js';

export const KRAKEN_MAGIC = '\x5a\xb9\xf7\x2b';

const HEADER_BYTES = 1024;
const [DATA, CALIBRATION] = [0, 3];

interface Frame {
  /** Where its samples start in the file. */
  readonly offset: number;
  readonly channels: number;
  readonly bits: number;
  readonly sampleRateHz: number;
  readonly frequencyHz: number;
  /** Samples of each channel. */
  readonly length: number;
  readonly index: number;
  /** Dummy, ramp and trigger frames hold no signal. */
  readonly hasSignal: boolean;
  readonly calibration: boolean;
  /** The receiver had brought its channels' delays and phases into step. */
  readonly inStep: boolean;
  /** A bit for each channel. */
  readonly overdrive: number;
}

function frameOf(header: Buffer, offset: number): Frame {
  const word = (at: number): number => header.readUInt32LE(at);
  return {
    offset,
    channels: word(28),
    bits: word(100),
    sampleRateHz: Number(header.readBigUInt64LE(56)),
    frequencyHz: Number(header.readBigUInt64LE(40)),
    length: word(64),
    index: word(84),
    hasSignal: [DATA, CALIBRATION].includes(word(4)) && word(64) > 0,
    calibration: word(4) === CALIBRATION || word(248) !== 0,
    inStep: word(236) !== 0 && word(240) !== 0,
    overdrive: word(104),
  };
}

const channelBytesOf = ({ length, bits }: Frame): number => (length * bits) / 4;

const describe = ({ channels, bits, sampleRateHz }: Frame): string =>
  `${channels} channels of ${bits} bits at ${sampleRateHz} samples/s`;

/** The frames that hold a signal, up to the first that is damaged or of another form. */
function framesIn(source: ByteSource, { warn }: CaptureOptions): Frame[] {
  const frames: Frame[] = [];
  const stop = (problem: string): Frame[] => {
    if (frames.length === 0) throw new Error(problem);
    warn?.(`${problem}; reading the ${frames.length} frames before that`);
    return frames;
  };
  for (let at = 0; at < source.size;) {
    const header = readBytes(source, at, HEADER_BYTES);
    const place = `the KrakenSDR frame at byte ${at}`;
    if (header.length < HEADER_BYTES) return stop(`${place} is cut short`);
    const frame = frameOf(header, at + HEADER_BYTES);
    if (header.toString('latin1', 0, 4) !== KRAKEN_MAGIC) return stop(`${place} has no sync word`);
    const isKnown = [8, 32].includes(frame.bits) && frame.channels > 0;
    if (frame.length > 0 && !(isKnown && frame.channels <= MAX_ANTENNAS)) {
      return stop(`${place} is damaged: it claims ${describe(frame)}`);
    }
    at = frame.offset + frame.channels * channelBytesOf(frame);
    if (at > source.size) return stop(`${place} is cut short`);
    if (!frame.hasSignal) continue;
    if (describe(frame) !== describe(frames[0] ?? frame)) {
      return stop(`${place} changes to ${describe(frame)}`);
    }
    if (frames.push(frame) > MAX_EXTENTS) throw new Error(`expected at most ${MAX_EXTENTS} frames`);
  }
  if (frames.length === 0) throw new Error('it holds only dummy, ramp or trigger frames');
  return frames;
}

/** Channels that are not in step give wrong azimuths, unless a calibration makes up for it. */
function framesInStep(frames: Frame[], { warn }: CaptureOptions): Frame[] {
  const kept = frames.filter((frame) => frame.inStep);
  const problem = 'the receiver had not brought its channels into step';
  if (kept.length === 0) {
    warn?.(`${problem} in any frame, so azimuths are wrong without a calibration`);
    return frames;
  }
  if (kept.length < frames.length) {
    warn?.(`${problem} in ${frames.length - kept.length} frames, which are left out`);
  }
  return kept;
}

function segmentsOf(frames: readonly Frame[]): Segment[] {
  const segments: Segment[] = [];
  let start = 0;
  frames.forEach(({ index, length, frequencyHz, calibration }, k) => {
    const missing = k === 0 ? 0 : index - frames[k - 1].index - 1;
    const last = segments.at(-1);
    if (missing !== 0 || last?.frequencyHz !== frequencyHz || last.calibration !== calibration) {
      const lostSamples = missing < 0 ? undefined : missing * length;
      segments.push({ start, lostSamples, frequencyHz, calibration });
    }
    start += length;
  });
  return segments;
}

function overdriveFindings(frames: readonly Frame[]): Finding[] {
  const flagged = frames.filter(({ overdrive }) => overdrive !== 0);
  const elements = [...Array(frames[0].channels).keys()].filter((k) =>
    flagged.some(({ overdrive }) => (overdrive >>> k) & 1),
  );
  if (elements.length === 0) return [];
  const message =
    `the receiver flags an overdriven converter on ${describeElements(elements)} in ` +
    `${flagged.length} of ${frames.length} frames; lower the gain`;
  return [{ code: 'clipping', message, elements }];
}

export function krakenFile(source: ByteSource, options: CaptureOptions): SampleContent {
  const frames = framesInStep(framesIn(source, options), options);
  const [{ channels, bits, sampleRateHz }] = frames;
  const datatype = { name: bits === 8 ? 'u8' : 'f32', complex: true, bigEndian: false } as const;
  const each = Array.from({ length: channels }, (_, channel) => {
    const extents = frames.map((frame) => {
      const size = channelBytesOf(frame);
      return { offset: frame.offset + channel * size, size };
    });
    return headerlessSource(joined(source, extents), datatype, 1);
  });
  const calibrating = frames.filter((frame) => frame.calibration).length;
  return {
    source: stackAntennas(each),
    segments: segmentsOf(frames),
    stated: { kind: 'stream', sampleRateHz: sampleRateHz || undefined },
    facts: [['frames', `${frames.length}, of which ${calibrating} for calibration`]],
    findings: overdriveFindings(frames),
  };
}
