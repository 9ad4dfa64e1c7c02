/** The report's plan view. */
import { bearingOf, type Place, type RoutePoint } from '../captures/formats/soundings/route.js';
import { azimuthText, bearingText, clockText, countText, fixedText } from '../web/format.js';
import type { Block, MapPlot, MapPoint, MapStretch, Section } from '../web/report.js';
import type { BearingLine, Plan, PlannedStretch } from './plan.js';

/** Of the track's fixes, about so many are drawn. */
const FIXES_DRAWN = 20_000;
const LINES_DRAWN = 24;
const MEDIANS_DRAWN = 64;
/** Where the grades part. A beam of 8 elements is 3 dB down at 6°. */
const ERRORS_DEG = [3, 6, 15];
const LOSSES_DB = [1.5, 3, 6];

const pointOf = ([east, north]: Place): MapPoint => [
  Math.round(10 * east) / 10,
  Math.round(10 * north) / 10,
];

function thinned(legs: readonly (readonly RoutePoint[])[], stride: number): MapPoint[][] {
  return legs.map((leg) =>
    leg
      .filter((_, k) => k % stride === 0 || k === leg.length - 1)
      .map(({ place }) => pointOf(place)),
  );
}

const strideFor = (legs: readonly (readonly RoutePoint[])[]): number =>
  Math.ceil(legs.reduce((sum, { length }) => sum + length, 1) / FIXES_DRAWN);

const gradeOf = (value: number, bounds: readonly number[]): number | null =>
  Number.isNaN(value) ? null : bounds.filter((bound) => value > bound).length;

function scalesOf({ limitDb }: Plan): MapPlot['scales'] {
  const [a, b, c] = ERRORS_DEG;
  const [p, q, r] = LOSSES_DB.map((loss) => fixedText(limitDb - loss));
  return [
    {
      label: 'Beam error',
      grades: [`up to ${a}°`, `${a} to ${b}°`, `${b} to ${c}°`, `over ${c}°`],
    },
    {
      label: 'Gain',
      grades: [`over ${p} dB`, `${q} to ${p} dB`, `${r} to ${q} dB`, `under ${r} dB`],
    },
  ];
}

const nameOf = (
  { sector, channel }: Pick<BearingLine, 'sector' | 'channel'>,
  plan: Plan,
): string => (plan.sectors.size > 1 ? `${sector}, channel ${channel}` : `channel ${channel}`);

function describe(stretch: PlannedStretch, mobile: Place | undefined, plan: Plan): string {
  const { line, rmsErrorDeg, gainDb, detected, bursts, doubtful } = stretch;
  return [
    clockText(stretch.from),
    nameOf(stretch, plan),
    mobile
      ? `mobile ${countText(Math.hypot(...mobile))} m away at ${bearingText(bearingOf(mobile))}`
      : 'no GPS fix',
    line
      ? `beam at ${bearingText(line.bearingDeg)} (${azimuthText(line.azimuthDeg)})`
      : 'no bearing',
    rmsErrorDeg >= 0 && `error ${fixedText(rmsErrorDeg)}° rms`,
    !Number.isNaN(gainDb) && `gain ${fixedText(gainDb)} dB`,
    `${detected} of ${bursts} detected`,
    doubtful > 0 && `${doubtful} doubtful`,
  ]
    .filter(Boolean)
    .join(' · ');
}

function mapOf(plan: Plan): MapPlot {
  const stride = strideFor(plan.stretches.flatMap(({ legs }) => legs));
  const stretches = plan.stretches.map((stretch): MapStretch => {
    const { line, legs, rmsErrorDeg, gainDb } = stretch;
    const mobile = line?.mobile ?? legs[0]?.[0].place;
    return {
      legs: thinned(legs, stride),
      grades: [gradeOf(rmsErrorDeg, ERRORS_DEG), gradeOf(plan.limitDb - gainDb, LOSSES_DB)],
      text: describe(stretch, mobile, plan),
      mobile: mobile && pointOf(mobile),
      beam: line && pointOf(line.end),
    };
  });
  const beams = stretches.flatMap(({ beam }) => (beam ? [{ label: '', end: beam }] : []));
  const medians = plan.medians
    .slice(0, MEDIANS_DRAWN)
    .map((line) => ({ label: nameOf(line, plan), end: pointOf(line.end) }));
  return {
    kind: 'map',
    title: 'The site from above',
    rangeM: plan.rangeM,
    sectors: [...plan.sectors].map(([name, view]) => ({
      label: `${name} ${bearingText(view.bearingDeg)}`,
      ...view,
    })),
    track: thinned(plan.legs, strideFor(plan.legs)),
    stretches,
    scales: scalesOf(plan),
    lines: [...beams.filter((_, k) => k % Math.ceil(beams.length / LINES_DRAWN) === 0), ...medians],
    marks: plan.events.flatMap(({ place, kind, text }, k) =>
      place ? [{ label: String(k + 1), text: `${kind}: ${text}`, at: pointOf(place) }] : [],
    ),
  };
}

function positionText({ site: { latitudeDeg, longitudeDeg } }: Plan): string {
  const part = (deg: number, sides: string): string =>
    `${Math.abs(deg).toFixed(5)}° ${sides[deg < 0 ? 1 : 0]}`;
  return `${part(latitudeDeg, 'NS')}, ${part(longitudeDeg, 'EW')}`;
}

export function mapSection(plan: Plan): Section {
  const meaning =
    plan.legs.length > 0
      ? "A bearing line shows where the beam pointed, and ends at the mobile's range."
      : "With no GPS track the ranges are unknown. Each line is a channel's median bearing.";
  const crowding: Block = {
    kind: 'warning',
    text: 'Several mobiles were heard at once, and the map takes the strongest for the one with the GPS. Name its channel with --gps-channel.',
  };
  return {
    heading: 'Map',
    blocks: [
      ...(plan.crowded ? [crowding] : []),
      { kind: 'text', text: `The site is at ${positionText(plan)}. ${meaning}` },
      mapOf(plan),
    ],
  };
}
