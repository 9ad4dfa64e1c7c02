/** What `beamd demo` shows in the terminal. */
import { stripVTControlCharacters, styleText } from 'node:util';
import { transmitGain } from '../../array/geometry.js';
import type { Beamformer } from '../../beamformer/beamformer.js';
import { FRAME_SECONDS } from '../../gsm/frames.js';
import { fixed, formatTable } from '../../text/table.js';
import type { Scoreboard, Steering, Totals } from './scoreboard.js';

const BARS = ' ▁▂▃▄▅▆▇█';
const EDGE_DEG = 75;
const [LEAST_BARS, MOST_BARS] = [21, 61];
const HEADINGS = ['mobile', 'state    ', '  true', '  beam', ' error', '    gain', 'measured'];

const withUnit = (value: number, decimals: number, unit: string): string =>
  isFinite(value) ? `${fixed(value, decimals)}${unit}` : '-';

const placeOf = (azimuthDeg: number, bars: number): number =>
  Math.round(((bars - 1) * (Math.max(-1, Math.min(1, azimuthDeg / EDGE_DEG)) + 1)) / 2);

function axis(bars: number): string {
  const line = Array.from(' '.repeat(bars));
  for (const deg of bars > 40 ? [-60, -30, 0, 30, 60] : [-60, 0, 60]) {
    const label = `${deg}°`;
    line.splice(placeOf(deg, bars) - ((label.length - 1) >> 1), label.length, ...label);
  }
  return line.join('');
}

/** The field that the published weights send to each azimuth, with the mobile drawn on it. */
function pattern({ truth, weights }: Steering, beamformer: Beamformer, bars: number): string {
  const line = Array.from({ length: bars }, (_, i) => {
    const response = beamformer.downlinkResponse(
      EDGE_DEG * ((2 * i) / (bars - 1) - 1),
      truth.arfcn,
    );
    const share = Math.sqrt(transmitGain(weights, response) / beamformer.settings.antennas);
    return BARS[Math.round(Math.min(1, share) * (BARS.length - 1))];
  }).join('');
  const at = placeOf(truth.azimuthDeg, bars);
  const [left, right] = [line.slice(0, at), line.slice(at + 1)];
  return styleText('cyan', left) + styleText(['bold', 'yellow'], '●') + styleText('cyan', right);
}

/** With a `width`, beam patterns fill what the figures leave of it. */
function channelLines(channels: readonly Steering[], beamformer: Beamformer, width = 0): string[] {
  const rows = channels.map(({ truth, state, azimuthDeg, gainDb, measuredDb }) => [
    truth.channel,
    state,
    ...[truth.azimuthDeg, azimuthDeg, azimuthDeg - truth.azimuthDeg].map((d) =>
      withUnit(d, 1, '°'),
    ),
    withUnit(gainDb, 1, ' dB'),
    withUnit(measuredDb, 1, ' dB'),
  ]);
  const [heading, ...body] = formatTable(HEADINGS, rows).trimEnd().split('\n');
  const bars = Math.min(MOST_BARS, width - heading.length - 4) | 1;
  if (bars < LEAST_BARS) return [heading, ...body];
  return [
    styleText('bold', `${heading}  ${axis(bars)}`),
    ...body.map((line, i) => `${line}  ${pattern(channels[i], beamformer, bars)}`),
    styleText('dim', `${' '.repeat(heading.length)}  ● mobile   ▂▆▂ its beam`),
  ];
}

const totalLines = (totals: Totals): string[] => [
  `Steering   ${withUnit(totals.rmsErrorDeg, 1, '°')} rms error, ` +
    `${withUnit(totals.gainDb, 1, ' dB')} gain over one antenna`,
  `Latency    ${withUnit(totals.medianMs, 2, ' ms')} median round trip, ` +
    `99% within ${withUnit(totals.slowMs, 2, ' ms')}; a frame is ${fixed(1000 * FRAME_SECONDS, 2)} ms`,
  `Bursts     ${totals.sent} sent, ${totals.answered} answered`,
];

const LOG_INTERVAL_MS = 2000;
const TERMINAL_INTERVAL_MS = 100;
const [WRAP_OFF, WRAP_ON, CLEAR_RIGHT, CLEAR_DOWN] = ['\x1b[?7l', '\x1b[?7h', '\x1b[K', '\x1b[J'];
// The totals, the table's heading and key, blank lines and the cursor's own.
const OTHER_LINES = 8;

/** Redraws in place on a terminal, and elsewhere prints now and then. Returns how to end it. */
export function startView(scoreboard: Scoreboard, beamformer: Beamformer): () => void {
  const { stdout } = process;
  const inPlace = stdout.isTTY && process.env.TERM !== 'dumb';
  let drawn = 0;
  const draw = (): void => {
    const channels = scoreboard.channels.filter((channel) => channel !== undefined);
    if (channels.length === 0) return;
    const shown = inPlace
      ? channels.slice(0, Math.max(1, (stdout.rows || 24) - OTHER_LINES))
      : channels;
    const lines = [
      '',
      ...channelLines(shown, beamformer, inPlace ? stdout.columns || 80 : 0),
      '',
      ...totalLines(scoreboard.totals()),
    ];
    if (!inPlace) return void stdout.write(stripVTControlCharacters(`${lines.join('\n')}\n`));
    const back = drawn ? `\r\x1b[${drawn}A` : '';
    const text = lines.map((line) => `${CLEAR_RIGHT}${line}\n`).join('');
    stdout.write(back + WRAP_OFF + text + WRAP_ON + CLEAR_DOWN);
    drawn = lines.length;
  };
  const timer = setInterval(draw, inPlace ? TERMINAL_INTERVAL_MS : LOG_INTERVAL_MS);
  return () => {
    clearInterval(timer);
    draw();
  };
}
