import uPlot from 'uplot';
import type { Axis, LinePlot, Series } from '../plots.js';
import { axisOptions, type Drawing, extent, font, insidePlot, isValue } from './axes.js';
import { numberText, sizeOf } from './axes.js';
import { swatch } from './swatch.js';
import { seriesColour, seriesDash, themeColour } from './theme.js';

const fits = (value: number | null | undefined, axis: Axis): value is number =>
  isValue(value) && (!axis.log || value > 0);

/** uPlot wants one rising x for all series. It bridges `undefined` and breaks a line at null. */
function aligned(plot: LinePlot): uPlot.AlignedData {
  const points = plot.series
    .flatMap(({ x, y }, series) => Array.from(x, (at, i) => ({ series, x: at ?? NaN, y: y[i] })))
    .filter(({ x }) => fits(x, plot.x))
    .sort((a, b) => a.x - b.x);
  const xs: number[] = [];
  const ys = plot.series.map((): (number | null | undefined)[] => []);
  for (const { series, x, y } of points) {
    if (xs.at(-1) !== x || ys[series].length === xs.length) xs.push(x);
    ys[series][xs.length - 1] = fits(y, plot.y) ? y : null;
  }
  for (const column of ys) column.length = xs.length;
  return [xs, ...ys];
}

function seriesOptions(series: Series, index: number, all: readonly Series[]): uPlot.Series {
  const { label, style = 'line', colour = index } = series;
  const stroke = seriesColour(colour);
  const marked = style === 'points' || style === 'line-points' || series.x.length === 1;
  const dense = series.x.length > 300;
  const size = dense ? 3 : 8;
  // Beside a dashed reference in its own colour, a line is told by being solid.
  const paired = all.some((other, i) => other.style === 'dashed' && (other.colour ?? i) === colour);
  const dash = style === 'dashed' ? [4, 4] : paired ? [] : seriesDash(colour);
  const fill = index % 2 === 1 && size > 3 ? themeColour('panel') : stroke;
  return {
    label,
    stroke,
    width: dense ? 1.25 : 2,
    dash: dash.map((px) => px * uPlot.pxRatio),
    points: { show: marked && style !== 'bars', size, width: 1.5, fill },
    value: (_, value) => (isValue(value) ? numberText(Number(value.toPrecision(4))) : ''),
    ...(style === 'points' && { paths: () => null, dash: [] }),
    ...(style === 'bars' && { paths: uPlot.paths.bars?.({ size: [0.8, 60] }), dash: [] }),
    ...(style === 'bars' && { fill: `color-mix(in srgb, ${stroke} 45%, transparent)`, width: 1 }),
  };
}

function xRange(plot: LinePlot, min: number | null, max: number | null): uPlot.Range.MinMax {
  if (plot.x.range) return [...plot.x.range];
  if (min === null || max === null) return plot.x.log ? [1, 10] : [0, 1];
  if (plot.x.log) return [min / 1.1, max * 1.1];
  const bars = plot.series.find(({ style }) => style === 'bars');
  const margin = (max - min) * (bars ? 0.6 / Math.max(1, bars.x.length - 1) : 0.02) || 1;
  return [min - margin, max + margin];
}

function yRange(plot: LinePlot, min: number | null, max: number | null): uPlot.Range.MinMax {
  if (plot.y.range) return [...plot.y.range];
  const lists = [
    [min, max, ...(plot.limits ?? []).map(({ y }) => y)],
    ...plot.series.flatMap(({ low, high, style }) => [
      Array.from(low ?? []),
      Array.from(high ?? []),
      style === 'bars' ? [0] : [],
    ]),
  ];
  const [low, high] = extent(lists.map((list) => list.filter((y) => fits(y, plot.y)))) ?? [1, 10];
  return plot.y.log ? uPlot.rangeLog(low, high, 10, true) : uPlot.rangeNum(low, high, 0.1, true);
}

function drawErrorBars(chart: uPlot, plot: LinePlot, context: CanvasRenderingContext2D): void {
  const cap = 4 * uPlot.pxRatio;
  plot.series.forEach(({ x, low, high, colour }, index) => {
    if (!low || !high || !chart.series[index + 1].show) return;
    context.strokeStyle = seriesColour(colour ?? index);
    context.beginPath();
    for (let i = 0; i < x.length; i++) {
      const [at, from, to] = [x[i], low[i], high[i]];
      if (!fits(at, plot.x) || !isValue(from) || !fits(to, plot.y)) continue;
      const px = chart.valToPos(at, 'x', true);
      const top = chart.valToPos(to, 'y', true);
      const bottom = fits(from, plot.y) ? chart.valToPos(from, 'y', true) : context.canvas.height;
      for (const py of [top, bottom]) {
        context.moveTo(px - cap, py);
        context.lineTo(px + cap, py);
      }
      context.moveTo(px, top);
      context.lineTo(px, bottom);
    }
    context.stroke();
  });
}

function drawLimits(chart: uPlot, plot: LinePlot, context: CanvasRenderingContext2D): void {
  const { left, width } = chart.bbox;
  context.fillStyle = themeColour('text');
  context.font = font(12 * uPlot.pxRatio);
  context.textAlign = 'left';
  context.textBaseline = 'bottom';
  const px = uPlot.pxRatio;
  for (const { label, y } of plot.limits ?? []) {
    const py = chart.valToPos(y, 'y', true);
    context.save();
    context.strokeStyle = themeColour('text');
    context.setLineDash([3 * px, 3 * px]);
    context.beginPath();
    context.moveTo(left, py);
    context.lineTo(left + width, py);
    context.stroke();
    context.restore();
    // A rim of the background keeps the label readable where the data cross it.
    context.save();
    context.strokeStyle = themeColour('panel');
    context.lineWidth = 4 * px;
    context.strokeText(label, left + 6 * px, py - 3 * px);
    context.fillText(label, left + 6 * px, py - 3 * px);
    context.restore();
  }
}

/** Shows each series in the legend as it is drawn, dashes and marks included. */
function decorateLegend(chart: uPlot, plot: LinePlot): void {
  const markers = [...chart.root.querySelectorAll('.u-marker')].slice(-plot.series.length);
  plot.series.forEach((series, index) => {
    const { stroke, dash, points } = seriesOptions(series, index, plot.series);
    const marks = { dash: dash?.map((px) => px / uPlot.pxRatio), line: series.style !== 'points' };
    const dot = points?.show ? (points.fill as string) : undefined;
    markers[index].replaceChildren(swatch(stroke as string, { ...marks, dot }));
  });
}

const shapeOf = (plot: LinePlot): string =>
  JSON.stringify([
    plot.x.label,
    plot.y.label,
    plot.series.map(({ label, style, x }) => [label, style, x.length === 1]),
  ]);

export function drawLines(host: HTMLElement, first: LinePlot): Drawing<LinePlot> {
  let plot = first;
  const options: uPlot.Options = {
    ...sizeOf(host),
    padding: [10, 14, 0, 0],
    scales: {
      x: { time: false, distr: plot.x.log ? 3 : 1, range: (_, ...ends) => zoomed(ends) },
      y: { distr: plot.y.log ? 3 : 1, range: (_, min, max) => yRange(plot, min, max) },
    },
    axes: [axisOptions(plot.x, 'x'), axisOptions(plot.y, 'y')],
    series: [
      { label: plot.x.label, value: (_, value) => numberText(value) },
      ...plot.series.map(seriesOptions),
    ],
    legend: { markers: { width: 0 } },
    hooks: {
      draw: [
        (drawn) =>
          insidePlot(drawn, (context) => {
            drawErrorBars(drawn, plot, context);
            drawLimits(drawn, plot, context);
          }),
      ],
    },
  };
  let data = aligned(plot);
  /** uPlot asks for a range after a zoom too, and then the reader's choice stands. */
  function zoomed([min, max]: [number, number, string]): uPlot.Range.MinMax {
    const xs = data[0];
    const whole = xs.length < 2 || (min <= xs[0] && max >= xs[xs.length - 1]);
    return whole ? xRange(plot, xs[0] ?? null, xs[xs.length - 1] ?? null) : [min, max];
  }
  const chart = new uPlot(options, data, host);
  decorateLegend(chart, plot);
  return {
    update(next) {
      if (shapeOf(next) !== shapeOf(plot)) return false;
      plot = next;
      data = aligned(plot);
      chart.setData(data);
      return true;
    },
    destroy: () => chart.destroy(),
  };
}
