import type { Plot } from '../plots.js';
import type { Drawing } from './axes.js';
import { html } from './dom.js';
import { drawHeatMap } from './heat-map.js';
import { drawLines } from './line-plot.js';
import { drawMap } from './map-plot.js';
import { drawPolar } from './polar-plot.js';
import { onThemeChange } from './theme.js';

function draw(host: HTMLElement, plot: Plot): Drawing<Plot> {
  if (plot.kind === 'map') return drawMap(host, plot);
  if (plot.kind === 'polar') return drawPolar(host, plot);
  const drawing = plot.kind === 'lines' ? drawLines(host, plot) : drawHeatMap(host, plot);
  host.querySelector('canvas')?.setAttribute('role', 'img');
  host.querySelector('canvas')?.setAttribute('aria-label', plot.title);
  return drawing;
}

/** Gives `parent` a plot that follows its width and the theme. Call the result to show one. */
export function mountPlot(parent: Element): (plot: Plot) => void {
  const host = parent.appendChild(html('div', { class: 'plot' }));
  let shown: Plot | undefined;
  let drawing: Drawing<Plot> | undefined;
  let width = 0;

  function redraw(): void {
    drawing?.destroy();
    width = host.clientWidth;
    host.replaceChildren();
    drawing = shown && width > 0 ? draw(host, shown) : undefined;
  }

  new ResizeObserver(() => {
    if (host.clientWidth !== width) requestAnimationFrame(redraw);
  }).observe(host);
  onThemeChange(redraw);

  return (plot) => {
    const sameKind = plot.kind === shown?.kind;
    shown = plot;
    if (!sameKind || !drawing?.update(plot)) redraw();
  };
}
