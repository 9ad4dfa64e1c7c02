import uPlot from 'uplot';
import type { HeatAxis, HeatMap } from '../plots.js';
import { axisOptions, type Drawing, extent, isValue, numberText, sizeOf } from './axes.js';
import { html, setText } from './dom.js';

/** Lightness rises all the way, so the scale reads the same without colour. */
const STOPS = [
  [16, 20, 52],
  [44, 72, 138],
  [36, 138, 148],
  [120, 198, 104],
  [255, 244, 150],
];

/** 256 opaque pixels from the lowest value to the highest. */
const PALETTE = new Uint32Array(
  Uint8ClampedArray.from({ length: 4 * 256 }, (_, i) => {
    const along = ((i >> 2) / 256) * (STOPS.length - 1);
    const [from, to] = [STOPS[Math.floor(along)], STOPS[Math.floor(along) + 1]];
    return i % 4 === 3 ? 255 : from[i % 4] + (to[i % 4] - from[i % 4]) * (along % 1);
  }).buffer,
);

/** The outer edges of the first and the last cell. */
function edges({ centres }: HeatAxis): [number, number] {
  const last = centres.length - 1;
  if (last < 1) return [(centres[0] ?? 0) - 0.5, (centres[0] ?? 0) + 0.5];
  return [1.5 * centres[0] - 0.5 * centres[1], 1.5 * centres[last] - 0.5 * centres[last - 1]];
}

/** The index of the cell that holds a position, or -1. */
function cellAt(axis: HeatAxis, position: number): number {
  const [first, last] = edges(axis);
  if (position < first || position > last) return -1;
  let [low, high] = [0, axis.centres.length - 1];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (2 * position < axis.centres[middle] + axis.centres[middle + 1]) high = middle;
    else low = middle + 1;
  }
  return high;
}

const valueRange = (map: HeatMap): readonly [number, number] =>
  map.value.range ?? extent(map.rows) ?? [0, 1];

function paint(chart: uPlot, map: HeatMap): void {
  const { bbox, ctx } = chart;
  const [left, top, width, height] = [bbox.left, bbox.top, bbox.width, bbox.height].map(Math.round);
  if (width < 1 || height < 1) return;
  const [min, max] = valueRange(map);
  const cells = (count: number, offset: number, side: 'x' | 'y'): Int32Array =>
    Int32Array.from({ length: count }, (_, px) =>
      cellAt(map[side], chart.posToVal(offset + px + 0.5, side, true)),
    );
  const [columns, rows] = [cells(width, left, 'x'), cells(height, top, 'y')];
  const image = new ImageData(width, height);
  const pixels = new Uint32Array(image.data.buffer);
  rows.forEach((row, py) => {
    const start = py * width;
    if (row === rows[py - 1]) pixels.copyWithin(start, start - width, start);
    else if (map.rows[row]) {
      columns.forEach((column, px) => {
        const value = map.rows[row][column];
        if (!isValue(value)) return;
        const shade = Math.round((255 * (value - min)) / (max - min || 1));
        pixels[start + px] = PALETTE[Math.max(0, Math.min(255, shade))];
      });
    }
  });
  ctx.putImageData(image, left, top);
}

function readoutAt(chart: uPlot, map: HeatMap): string {
  const { left = -1, top = -1 } = chart.cursor;
  const i = cellAt(map.x, chart.posToVal(left, 'x'));
  const j = cellAt(map.y, chart.posToVal(top, 'y'));
  if (left < 0 || i < 0 || j < 0) return '';
  const [x, y, value] = [map.x.centres[i], map.y.centres[j], map.rows[j]?.[i]].map(shortText);
  return `${value} at ${x}, ${y}`;
}

const shortText = (value: number | null): string =>
  numberText(isValue(value) ? Number(value.toPrecision(4)) : null);

export function drawHeatMap(host: HTMLElement, first: HeatMap): Drawing<HeatMap> {
  let map = first;
  const [low, bar, high, readout] = [html('span'), html('i'), html('span'), html('span')];
  bar.style.background = `linear-gradient(90deg, ${STOPS.map((rgb) => `rgb(${rgb.join()})`).join()})`;
  const range = (side: 'x' | 'y'): [number, number] => [...(map[side].range ?? edges(map[side]))];
  const size = sizeOf(host);
  if (map.square) size.height = (size.width = Math.min(size.width, 520)) - 20;
  const options: uPlot.Options = {
    ...size,
    padding: [10, 14, 0, 0],
    scales: { x: { time: false, range: () => range('x') }, y: { range: () => range('y') } },
    axes: [axisOptions(map.x, 'x'), axisOptions(map.y, 'y')],
    series: [{}, { paths: () => null, points: { show: false } }],
    legend: { show: false },
    cursor: { drag: { x: false }, points: { show: false } },
    hooks: {
      draw: [(drawn) => paint(drawn, map)],
      setCursor: [(drawn) => setText(readout, readoutAt(drawn, map))],
    },
  };
  const chart = new uPlot(options, undefined, host);
  host.append(html('div', { class: 'legend scale' }, map.value.label, low, bar, high, readout));
  const update = (next: HeatMap): boolean => {
    map = next;
    const [min, max] = valueRange(map);
    setText(low, shortText(min));
    setText(high, shortText(max));
    chart.setData([range('x'), range('y')]);
    return true;
  };
  update(first);
  return { update, destroy: () => chart.destroy() };
}
