/** What beamd must be told about a GNU Radio stream, in the words of the configuration file. */
import { z } from 'zod';
import { TRAINING_SEQUENCES } from '../../gsm/bursts.js';
import { quoted } from '../../text/decode.js';
import { offsetProblem } from '../carrier-offset.js';
import { MAX_SAMPLE_RATE_HZ, MIN_SAMPLE_RATE_HZ } from '../framer.js';

const SINK_ENDPOINT = /^(tcp:\/\/(\[[\da-fA-F:.]+\]|\w[\w.-]*):[1-9]\d{0,4}|ipc:\/\/[^\0]{1,107})$/;
const isSinkEndpoint = (text: string): boolean =>
  SINK_ENDPOINT.test(text) && !(text.startsWith('tcp') && Number(text.split(':').at(-1)) > 65_535);

export const radioFields = {
  endpoint: z
    .string()
    .refine(isSinkEndpoint, {
      error: ({ input }) =>
        `expected tcp://HOST:PORT with the flowgraph's host, or ipc://PATH, got ${quoted(String(input))}`,
    })
    .describe('The ZMQ PUB or PUSH sink to connect to.'),
  sample_rate_hz: z
    .number()
    .min(MIN_SAMPLE_RATE_HZ)
    .max(MAX_SAMPLE_RATE_HZ)
    .describe('Samples a second on each antenna.'),
  tsc: z
    .int()
    .min(0)
    .max(TRAINING_SEQUENCES.length - 1)
    .describe("The mobiles' training sequence: 0..7 for set 1, 8..15 for set 2, and so on."),
  arfcn: z
    .int()
    .min(0)
    .max(1023)
    .optional()
    .describe("The carrier, where no `rx_freq` tag gives it. Default: the band's middle."),
  offset_hz: z
    .number()
    .min(-MAX_SAMPLE_RATE_HZ / 2)
    .max(MAX_SAMPLE_RATE_HZ / 2)
    .optional()
    .describe("How far above the stream's centre the carrier lies. Default: 0."),
  sample_format: z
    .enum(['cf32', 'ci16'])
    .optional()
    .describe('`cf32` (the default) for a complex sink, `ci16` for shorts.'),
  key: z.string().max(255).optional().describe('Take only messages with this key. Default: any.'),
  epoch_s: z
    .number()
    .min(-1e10)
    .max(1e10)
    .optional()
    .describe('The `rx_time` at which uplink timeslot 0 of frame 0 began.'),
};

export const radioSchema = z.strictObject(radioFields).check(({ value, issues }) => {
  const message = issues.length === 0 && offsetProblem(value.offset_hz ?? 0, value.sample_rate_hz);
  if (message)
    issues.push({ code: 'custom', path: ['offset_hz'], input: value.offset_hz, message });
});
export type RadioSettings = z.output<typeof radioSchema>;
