/** The array from above, as SVG: broadside is up, and azimuth grows clockwise. */
import { toRadians } from '../../array/geometry.js';
import { azimuthText, bearingText } from '../format.js';
import type { Pattern, PolarPlot, Ray } from '../plots.js';
import { type Drawing, extent, isValue, numberText } from './axes.js';
import { html, svg } from './dom.js';
import { swatch } from './swatch.js';
import { seriesColour, seriesDash } from './theme.js';

const RINGS = 4;
const MARGIN_PX = 40;
const LABEL_CHARACTER_PX = 7.5;
/** As long as a channel's number can be. */
const LONGEST_LABEL = 10;

interface Frame {
  readonly radius: number;
  readonly rangeDb: readonly [number, number];
  readonly fullCircle: boolean;
}

/** The origin is the array, and SVG's y grows downward. */
function pointAt(azimuthDeg: number, radius: number): [x: number, y: number] {
  const angle = toRadians(azimuthDeg);
  return [radius * Math.sin(angle), -radius * Math.cos(angle)];
}

const pathPoint = (azimuthDeg: number, radius: number): string =>
  pointAt(azimuthDeg, radius)
    .map((px) => px.toFixed(1))
    .join(' ');

function radiusOf(gainDb: number, { radius, rangeDb: [min, max] }: Frame): number {
  return radius * Math.max(0, Math.min(1, (gainDb - min) / (max - min)));
}

function frameOf(plot: PolarPlot, width: number, maxHeight: number): Frame {
  const { patterns = [], rays = [] } = plot;
  const tips = rays.map(({ gainDb }) => gainDb ?? null);
  const peakDb = extent([...patterns.map(({ gainDb }) => gainDb), tips])?.[1] ?? 0;
  const rimDb = 5 * Math.ceil(peakDb / 5 - 1e-6);
  const azimuths = [...patterns.map((p) => p.azimuthDeg), rays.map((ray) => ray.azimuthDeg)];
  const fullCircle = plot.fullCircle ?? (extent(azimuths) ?? []).some((end) => Math.abs(end) > 91);
  const fitting = (maxHeight - 2 * MARGIN_PX) / (fullCircle ? 2 : 1);
  const radius = Math.max(40, Math.min(width / 2 - MARGIN_PX, fitting));
  return { radius, rangeDb: plot.rangeDb ?? [rimDb - 40, rimDb], fullCircle };
}

function grid(plot: PolarPlot, { radius, rangeDb: [min, max], fullCircle }: Frame): SVGElement {
  const group = svg('g', { class: 'grid' });
  const crowded = fullCircle || plot.bearingDeg !== undefined;
  for (let ring = RINGS; ring > 0; ring--) {
    const r = (radius * ring) / RINGS;
    const d = `M${-r} 0A${r} ${r} 0 0 1 ${r} 0${fullCircle ? `A${r} ${r} 0 0 1 ${-r} 0` : ''}Z`;
    const level = numberText(min + ((max - min) * ring) / RINGS);
    group.append(svg('path', { d, class: ring === RINGS ? 'rim' : '' }));
    if (radius < (crowded ? 180 : 120) && ring % 2 === 1) continue;
    group.append(svg('text', { x: r - (crowded ? 12 : 0), y: 22 }, level));
  }
  group.append(svg('text', { x: 0, y: 22 }, plot.unit ?? 'dB'));
  for (let deg = fullCircle ? -150 : -90; deg <= (fullCircle ? 180 : 90); deg += 30) {
    const [x, y] = pointAt(deg, radius + 21);
    const lines = [azimuthText(deg, 0)];
    if (plot.bearingDeg !== undefined) lines.push(bearingText(plot.bearingDeg + deg));
    group.append(
      svg('path', { d: `M0 0L${pathPoint(deg, radius)}` }),
      ...lines.map((text, row) =>
        svg('text', { x, y: y + 11 + 13 * (row - lines.length / 2), class: `row-${row}` }, text),
      ),
    );
  }
  return group;
}

function patternPath({ azimuthDeg, gainDb }: Pattern, index: number, frame: Frame): SVGElement {
  const points = Array.from(azimuthDeg, (deg, i) => {
    const gain = gainDb[i];
    return pathPoint(deg, isValue(gain) ? radiusOf(gain, frame) : 0);
  });
  return svg('path', {
    class: 'pattern',
    d: points.length > 0 ? `M${points.join('L')}` : '',
    stroke: seriesColour(index),
    fill: index === 0 ? seriesColour(index) : 'none',
    'stroke-dasharray': seriesDash(index).join(' ') || 'none',
  });
}

const MARKS = {
  disc: 'M-6 0a6 6 0 1 0 12 0a6 6 0 1 0-12 0',
  ring: 'M-5 0a5 5 0 1 0 10 0a5 5 0 1 0-10 0',
  square: 'M-5-5h10v10h-10Z',
  truth: 'M-5-5L5 5M-5 5L5-5',
};

/** Rays with their labels. A label that finds no free place is left to the tooltip. */
function rayGroups(rays: readonly Ray[], frame: Frame): SVGElement[] {
  const lengthOf = ({ gainDb }: Ray): number => Math.max(16, radiusOf(gainDb ?? Infinity, frame));
  const taken = rays.map((ray) => {
    const [x, y] = pointAt(ray.azimuthDeg, lengthOf(ray));
    return { x, y, half: 6 };
  });
  const byRank = rays.toSorted((a, b) => Number(b.emphasis ?? 0) - Number(a.emphasis ?? 0));
  const groups = byRank.map((ray) => {
    const { label, azimuthDeg, mark = 'disc', emphasis, id } = ray;
    const length = lengthOf(ray);
    const tip = pathPoint(azimuthDeg, length);
    const group = svg(
      'g',
      { class: `ray ${mark}${emphasis ? ' emphasis' : ''}` },
      svg('title', {}, `${label} ${azimuthText(azimuthDeg)}`),
      svg('path', { class: 'shaft', d: `M0 0L${tip}` }),
      svg('circle', { class: 'reach', r: 18, transform: `translate(${tip})` }),
      svg('path', { class: 'tip', d: MARKS[mark], transform: `translate(${tip})` }),
    );
    if (id !== undefined) group.setAttribute('data-id', String(id));
    const half = (LABEL_CHARACTER_PX * label.length) / 2;
    const clearance = 17 + half * Math.abs(Math.sin(toRadians(azimuthDeg)));
    const outward = length + 2 * clearance < frame.radius + 24;
    const [tipX, tipY] = pointAt(azimuthDeg, length);
    const places = [
      pointAt(azimuthDeg, length + (outward ? clearance : -clearance)),
      [tipX + half + 12, tipY],
      [tipX - half - 12, tipY],
    ];
    const free = places.find(([x, y]) =>
      taken.every((box) => Math.abs(box.x - x) > box.half + half || Math.abs(box.y - y) > 12),
    );
    const place = free ?? (emphasis ? places[0] : undefined);
    if (label && place) {
      const [x, y] = place;
      taken.push({ x, y, half });
      group.append(svg('text', { x, y: y + 4 }, label));
    }
    return group;
  });
  return groups.reverse();
}

/** A wordy label would cover the patterns, so its ray gets a letter and a place in the legend. */
function lettered(rays: readonly Ray[]): { rays: Ray[]; keys: HTMLElement[] } {
  const keys: HTMLElement[] = [];
  const short = rays.map((ray) => {
    if (ray.label.length <= LONGEST_LABEL || keys.length >= 26) return ray;
    const label = String.fromCharCode(65 + keys.length);
    keys.push(html('span', {}, html('strong', {}, label), ray.label));
    return { ...ray, label };
  });
  return { rays: short, keys };
}

export function drawPolar(host: HTMLElement, first: PolarPlot): Drawing<PolarPlot> {
  const width = host.clientWidth;
  const maxHeight = parseFloat(getComputedStyle(host).getPropertyValue('--polar-height')) || 380;
  const update = (plot: PolarPlot): boolean => {
    const { patterns = [] } = plot;
    const { rays, keys: rayKeys } = lettered(plot.rays ?? []);
    const frame = frameOf(plot, width, maxHeight);
    const above = frame.radius + MARGIN_PX;
    const height = above + (frame.fullCircle ? above : 28);
    const viewBox = `${-width / 2} ${-above} ${width} ${height}`;
    const picture = svg(
      'svg',
      { class: 'polar', viewBox, role: 'img', 'aria-label': plot.title },
      grid(plot, frame),
      ...patterns.map((pattern, index) => patternPath(pattern, index, frame)),
      ...rayGroups(rays, frame),
      svg('path', { class: 'array', d: 'M-14 2H14' }),
    );
    const keys = patterns.map(({ label }, index) =>
      html('span', {}, swatch(seriesColour(index), { dash: seriesDash(index) }), label),
    );
    host.replaceChildren(picture, html('div', { class: 'legend' }, ...keys, ...rayKeys));
    return true;
  };
  update(first);
  return { update, destroy: () => undefined };
}
