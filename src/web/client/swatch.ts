import { svg } from './dom.js';

/** A legend's sample of a line. `dot` is the fill of a mark on it. */
export function swatch(
  stroke: string,
  { dash = [], line = true, dot }: { dash?: number[]; line?: boolean; dot?: string },
): SVGElement {
  const sample = svg('svg', { width: 28, height: 12, stroke, 'aria-hidden': 'true' });
  const dashes = { 'stroke-width': 2, 'stroke-dasharray': dash.join(' ') || 'none' };
  if (line) sample.append(svg('path', { d: 'M0 6H28', ...dashes }));
  if (dot) sample.append(svg('circle', { cx: 14, cy: 6, r: 3.5, fill: dot, 'stroke-width': 1.5 }));
  return sample;
}
