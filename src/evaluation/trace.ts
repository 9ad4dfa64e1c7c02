/** One mobile followed across the sector, as in figure 6.2 of the thesis. */
import { toDb } from '../array/decibels.js';
import { toRadians } from '../array/geometry.js';
import { FRAME_SECONDS } from '../gsm/frames.js';
import type { LinePlot, Section, Series } from '../web/report.js';
import { DTX_BURSTS, DTX_FRAMES } from '../simulation/link.js';
import { SECTION_M, SECTOR_EDGE_DEG } from '../simulation/route.js';
import { type Mobile, MAX_JUMP_M } from '../simulation/scenario.js';
import { type Answer, type Experiment, type Observation, observe } from './runs.js';

const FRAMES = 13_000;
const FRAMES_PER_POINT = 26;

/** A mobile that stays where it is gets a route that crosses the sector in the time there is. */
function driving(mobile: Mobile): Mobile {
  if (mobile.route !== 'stay') return mobile;
  const sections = (FRAMES * FRAME_SECONDS * mobile.speedKmh) / 3.6 / SECTION_M;
  const strideM = (toRadians(2 * SECTOR_EDGE_DEG) * mobile.distanceM) / sections;
  const jumpM = Math.max(0, Math.min(MAX_JUMP_M, strideM - SECTION_M));
  return { ...mobile, route: 'clockwise', azimuthDeg: -SECTOR_EDGE_DEG, jumpM };
}

export function traceSection(experiment: Experiment, heading: string): Section {
  const mobile = driving(experiment.scenario.mobiles[0]);
  const scenario = { ...experiment.scenario, mobiles: [mobile], firstFrame: 0 };
  // One run would hold one C/I from a range. Shadowing and the route give a livelier one.
  if (Array.isArray(scenario.interference?.ciDb)) {
    scenario.interference = { ...scenario.interference, ciDb: undefined };
  }
  const bursts = mobile.dtx ? (FRAMES * DTX_BURSTS) / DTX_FRAMES : FRAMES;
  const points: Observation[] = [];
  for (const seen of observe({ ...experiment, scenario }, 0, bursts)) {
    const last = points.at(-1)?.truth.frameNumber ?? -Infinity;
    const due = seen.truth.frameNumber >= last + FRAMES_PER_POINT;
    if (seen.truth.channel === 0 && due) points.push(seen);
  }
  const x = points.map(({ truth }) => truth.frameNumber * FRAME_SECONDS);
  const known = (label: string, value: (seen: Observation) => number | undefined): Series => ({
    label,
    x,
    y: points.map((seen) => value(seen) ?? NaN),
    style: 'dashed',
  });
  const answered = (value: (answer: Answer) => number): Series[] =>
    experiment.contenders.map(({ label }, i) => ({
      label,
      x,
      y: points.map(({ answers }) => value(answers[i])),
    }));
  const plot = (title: string, label: string, series: Series[]): LinePlot => ({
    kind: 'lines',
    title,
    x: { label: 'Time (s)' },
    y: { label },
    series: series.filter(({ y }) => Array.from(y).some(Number.isFinite)),
  });
  const blocks = [
    plot('Direction of the beam', 'Azimuth (°)', [
      ...answered(({ azimuthDeg }) => azimuthDeg),
      known('mobile', ({ truth }) => truth.azimuthDeg),
      known('co-channel mobile', ({ truth }) => truth.coChannel?.azimuthDeg),
    ]),
    plot('Interference reduction', 'Gain (dB)', [
      ...answered(({ power }) => -toDb(power)),
      known('ideal', ({ idealPower }) => -toDb(idealPower)),
    ]),
    plot(
      'Power at the co-channel mobile',
      'Against one element (dB)',
      answered(({ coChannelPower }) => toDb(coChannelPower)),
    ),
    plot('Mean uplink C/I', 'C/I (dB)', [{ ...known('C/I', ({ ciDb }) => ciDb), style: 'line' }]),
  ];
  return { heading, blocks: blocks.filter(({ series }) => series.length > 0) };
}
