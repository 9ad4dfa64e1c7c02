/** One view of a map, as SVG. North is up and east is to the right. */
import { toRadians } from '../../array/geometry.js';
import type { MapPlot, MapPoint, MapStretch } from '../plots.js';
import { svg } from './dom.js';

/** What is in the middle of the picture, how large that is, and at what scale. */
export interface View {
  readonly centre: MapPoint;
  readonly pxPerM: number;
  readonly width: number;
  readonly height: number;
}

const SITE: MapPoint = [0, 0];
const MOST_RINGS = 40;
const MARK_PX = 10;

export function pixelOf(
  [east, north]: MapPoint,
  { centre, pxPerM, width, height }: View,
): MapPoint {
  return [width / 2 + (east - centre[0]) * pxPerM, height / 2 - (north - centre[1]) * pxPerM];
}

const pixelText = (point: MapPoint, view: View): string =>
  pixelOf(point, view)
    .map((px) => px.toFixed(1))
    .join(' ');

/** Each line starts with a step of no length, so that a single point shows as a dot. */
const pathOf = (lines: readonly (readonly MapPoint[])[], view: View): string =>
  lines
    .map((line) => `M${[line[0], ...line].map((point) => pixelText(point, view)).join('L')}`)
    .join('');

export const toward = (bearingDeg: number, rangeM: number): MapPoint => [
  rangeM * Math.sin(toRadians(bearingDeg)),
  rangeM * Math.cos(toRadians(bearingDeg)),
];

function label(text: string, [x, y]: MapPoint, { width }: View): SVGElement {
  const half = 4 * text.length;
  return svg('text', { x: Math.max(half, Math.min(width - half, x)), y: y + 4 }, text);
}

/** The longest of 1, 2 and 5 times a power of ten that fits a quarter of the width. */
function scaleStepM({ pxPerM, width }: View): number {
  const mostM = Math.min(160, width / 4) / pxPerM;
  const decade = 10 ** Math.floor(Math.log10(mostM));
  return decade * ([5, 2].find((step) => step * decade <= mostM) ?? 1);
}

function rings({ rangeM }: MapPlot, view: View): SVGElement[] {
  const [[cx, cy], stepM] = [pixelOf(SITE, view), scaleStepM(view)];
  const count = Math.ceil(rangeM / stepM);
  return Array.from({ length: count > MOST_RINGS ? 0 : count }, (_, k) =>
    svg('circle', { class: 'ring', cx, cy, r: (k + 1) * stepM * view.pxPerM }),
  );
}

function wedge(
  { bearingDeg, scanDeg: [low, high] }: MapPlot['sectors'][number],
  rangeM: number,
  view: View,
): SVGElement[] {
  const arc = Array.from({ length: 91 }, (_, k) =>
    toward(bearingDeg + low + ((high - low) * k) / 90, rangeM),
  );
  return [
    svg('path', { class: 'sector', d: `${pathOf([[SITE, ...arc]], view)}Z` }),
    svg('path', { class: 'broadside', d: pathOf([[SITE, toward(bearingDeg, rangeM)]], view) }),
  ];
}

/** On broadside, as far out as the picture shows. */
function sectorLabel(
  { label: text, bearingDeg }: MapPlot['sectors'][number],
  rangeM: number,
  view: View,
): SVGElement[] {
  const isInside = ([x, y]: MapPoint): boolean =>
    x > 20 && x < view.width - 20 && y > 14 && y < view.height - 14;
  const reachM = rangeM + 16 / view.pxPerM;
  const places = Array.from({ length: 60 }, (_, k) =>
    pixelOf(toward(bearingDeg, reachM * (1 - k / 64)), view),
  );
  const place = places.find(isInside);
  return place ? [label(text, place, view)] : [];
}

/** The worst grade lies on top, so that a later pass along the same street does not hide it. */
function gradedTrack({ stretches, scales }: MapPlot, scale: number, view: View): SVGElement[] {
  return [null, ...scales[scale].grades.keys()].map((grade) => {
    const legs = stretches.flatMap(({ legs, grades }) => (grades[scale] === grade ? legs : []));
    return svg('path', { class: `stretch grade-${grade ?? 'none'}`, d: pathOf(legs, view) });
  });
}

/** A mark that would cover an earlier one is left out until the reader zooms in. */
function marks(plot: MapPlot, view: View): SVGElement[] {
  const taken: MapPoint[] = [];
  return plot.marks.flatMap(({ label: number, text, at }) => {
    const [x, y] = pixelOf(at, view);
    if (taken.some(([p, q]) => Math.hypot(p - x, q - y) < 2 * MARK_PX)) return [];
    taken.push([x, y]);
    return svg(
      'g',
      { class: 'mark', transform: `translate(${x} ${y})` },
      svg('title', {}, text),
      svg('path', { d: 'M0 0V-14' }),
      svg('circle', { cy: -22, r: MARK_PX }),
      svg('text', { y: -18 }, number),
    );
  });
}

function scaleAndNorth(view: View): SVGElement[] {
  const stepM = scaleStepM(view);
  const barPx = stepM * view.pxPerM;
  const length = stepM >= 1000 ? `${stepM / 1000} km` : `${Number(stepM.toPrecision(1))} m`;
  return [
    svg(
      'g',
      { class: 'scale', transform: `translate(14 ${view.height - 14})` },
      svg('path', { d: `M0 -6V0H${barPx}V-6` }),
      svg('text', { x: barPx / 2, y: -7 }, length),
    ),
    svg(
      'g',
      { class: 'north', transform: `translate(${view.width - 24} 24)` },
      svg('text', {}, 'N'),
      svg('path', { d: 'M0 5L7 30L0 24L-7 30Z' }),
    ),
  ];
}

export function mapLayers(plot: MapPlot, scale: number, view: View): SVGElement[] {
  const { sectors, rangeM, lines } = plot;
  const [cx, cy] = pixelOf(SITE, view);
  return [
    ...rings(plot, view),
    ...sectors.flatMap((sector) => wedge(sector, rangeM, view)),
    svg('path', { class: 'track', d: pathOf(plot.track, view) }),
    ...lines.map(({ end }) => svg('path', { class: 'bearing', d: pathOf([[SITE, end]], view) })),
    ...gradedTrack(plot, scale, view),
    svg('circle', { class: 'site', cx, cy, r: 6 }),
    ...sectors.flatMap((sector) => sectorLabel(sector, rangeM, view)),
    ...lines
      .filter((line) => line.label)
      .map((line) => label(line.label, pixelOf(line.end, view), view)),
    ...marks(plot, view),
    // With no track, no length on the map means anything.
    ...scaleAndNorth(view).slice(plot.track.length > 0 ? 0 : 1),
  ];
}

/** The beam and the mobile at one moment. */
export function momentLayers({ beam, mobile }: MapStretch, view: View): SVGElement[] {
  const ring =
    mobile &&
    svg('circle', { class: 'mobile', r: 8, transform: `translate(${pixelText(mobile, view)})` });
  const line = beam && svg('path', { class: 'beam', d: pathOf([[SITE, beam]], view) });
  return [line, ring].filter((layer) => layer !== undefined);
}
