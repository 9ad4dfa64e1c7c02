/** What line plots and heat maps share: uPlot's axes in the page's theme. */
import uPlot from 'uplot';
import type { Axis, Values } from '../plots.js';
import { themeColour } from './theme.js';

/** A plot on the page. `update` returns false where the change needs a fresh drawing. */
export interface Drawing<T> {
  update(plot: T): boolean;
  destroy(): void;
}

export const font = (px: number): string => `${px}px system-ui, sans-serif`;

export const isValue = (value: number | null | undefined): value is number =>
  Number.isFinite(value);

export function numberText(value: number | null | undefined): string {
  if (!isValue(value)) return '–';
  const size = Math.abs(value);
  const short = size >= 1e6 ? Math.round(value) : Number(value.toPrecision(6));
  return (size > 0 && size < 1e-4 ? short.toExponential() : String(short)).replace('-', '−');
}

/** The least and greatest value, or undefined where there is none. */
export function extent(lists: readonly Values[]): [number, number] | undefined {
  let [min, max] = [Infinity, -Infinity];
  for (const values of lists) {
    for (let i = 0; i < values.length; i++) {
      const value = values[i];
      if (isValue(value)) [min, max] = [Math.min(min, value), Math.max(max, value)];
    }
  }
  return min <= max ? [min, max] : undefined;
}

/** Angles read best in steps that divide a right angle. */
const ANGLE_STEPS = [
  1e-4, 0.001, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 30, 45, 90, 180, 360, 3600,
];

/** Past two decades, the lines between them would crowd out the data. */
const decadesOf = (splits: number[]): (number | null)[] =>
  splits.map((value) =>
    splits.length < 20 || value.toExponential(3).startsWith('1.000') ? value : null,
  );

export function axisOptions({ label, log }: Axis, side: 'x' | 'y'): uPlot.Axis {
  const lines = { stroke: themeColour('grid'), width: 1 };
  return {
    label,
    labelFont: font(13),
    labelSize: 20,
    font: font(12),
    stroke: themeColour('muted'),
    grid: { ...lines, ...(log && { filter: (_, splits) => decadesOf(splits) }) },
    ...(!log && label.endsWith('(°)') && { incrs: ANGLE_STEPS }),
    ticks: { ...lines, size: 4 },
    space: side === 'x' ? 64 : log ? 18 : (_, _axis, _min, _max, px) => Math.max(22, px / 12),
    size: (_, labels: string[] | null) =>
      side === 'x' ? 26 : 14 + 7 * Math.max(4, ...(labels ?? []).map((text) => text.length)),
    values: (_, splits) => splits.map((value) => (isValue(value) ? numberText(value) : '')),
  };
}

/** Plots take their height from `--plot-height`, or else from their width. */
export function sizeOf(host: HTMLElement): { width: number; height: number } {
  const width = host.clientWidth;
  const height = parseFloat(getComputedStyle(host).getPropertyValue('--plot-height'));
  return { width, height: height || Math.round(Math.min(360, Math.max(240, 0.55 * width))) };
}

/** Runs `draw` with the canvas clipped to the plotting area. */
export function insidePlot(chart: uPlot, draw: (context: CanvasRenderingContext2D) => void): void {
  const { ctx, bbox } = chart;
  ctx.save();
  ctx.beginPath();
  ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
  ctx.clip();
  ctx.lineWidth = 1.5 * uPlot.pxRatio;
  ctx.setLineDash([]);
  draw(ctx);
  ctx.restore();
}
