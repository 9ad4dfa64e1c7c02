/** A map with its controls: what the colour means, zoom, and a slider through time. */
import type { MapPlot, MapPoint } from '../plots.js';
import { type Drawing, extent } from './axes.js';
import { html, setText, svg } from './dom.js';
import { mapLayers, momentLayers, pixelOf, toward, type View } from './map-picture.js';

const MARGIN_PX = 44;
const ZOOM_STEP = 2;
const MOST_ZOOM = 1024;
/** A press that moves less is a tap. */
const TAP_PX = 5;
const PANS: Record<string, MapPoint | undefined> = {
  ArrowLeft: [60, 0],
  ArrowRight: [-60, 0],
  ArrowUp: [0, 60],
  ArrowDown: [0, -60],
};

/** Takes in the site, and the part of the track that the capture covers. */
function fittingView({ stretches, track, lines, rangeM }: MapPlot, width: number): View {
  const height = Math.min(620, Math.max(320, width));
  const heard = stretches.flatMap(({ legs }) => legs.flat());
  const around = [0, 90, 180, 270].map((deg) =>
    toward(deg, track.length > 0 ? rangeM / 10 : rangeM),
  );
  const points = [
    ...around,
    ...lines.map(({ end }) => end),
    ...(heard.length > 0 ? heard : track.flat()),
  ];
  const [[west, east], [south, north]] = [0, 1].map((axis) =>
    extent([points.map((p) => p[axis])])!,
  );
  const pxPerM = Math.min(
    (width - 2 * MARGIN_PX) / (east - west),
    (height - 2 * MARGIN_PX) / (north - south),
  );
  return { centre: [(west + east) / 2, (south + north) / 2], pxPerM, width, height };
}

function nearestStretch({ stretches }: MapPlot, [x, y]: MapPoint, view: View): number {
  const distances = stretches.map(({ mobile }) => {
    const [p, q] = mobile ? pixelOf(mobile, view) : [Infinity, 0];
    return Math.hypot(p - x, q - y);
  });
  return distances.indexOf(Math.min(...distances));
}

function legend(plot: MapPlot, scale: number): HTMLElement[] {
  const key = (kind: string, text: string): HTMLElement =>
    html(
      'span',
      {},
      svg('svg', { width: 28, height: 12 }, svg('path', { class: kind, d: 'M4 6H24' })),
      text,
    );
  if (plot.track.length === 0) return [];
  return [
    ...plot.scales[scale].grades.map((text, grade) => key(`stretch grade-${grade}`, text)),
    key('stretch grade-none', 'no beam or no figure'),
    key('track', 'no bursts'),
    key('bearing', 'bearing line'),
  ];
}

/** Calls `drag` with each step of a pressed pointer, and `tap` if it never really moved. */
function followPointer(
  picture: SVGElement,
  drag: (step: MapPoint) => void,
  tap: (at: MapPoint) => void,
): void {
  let press: { id: number; last: MapPoint; moved: boolean } | undefined;
  picture.addEventListener('pointerdown', ({ pointerId, clientX, clientY }) => {
    press = { id: pointerId, last: [clientX, clientY], moved: false };
    picture.setPointerCapture(pointerId);
  });
  picture.addEventListener('pointermove', ({ pointerId, clientX, clientY }) => {
    if (press?.id !== pointerId) return;
    const step: MapPoint = [clientX - press.last[0], clientY - press.last[1]];
    if (!(press.moved ||= Math.hypot(...step) > TAP_PX)) return;
    press.last = [clientX, clientY];
    drag(step);
  });
  picture.addEventListener('pointerup', ({ clientX, clientY }) => {
    const { x, y } = picture.getBoundingClientRect();
    if (press && !press.moved) tap([clientX - x, clientY - y]);
  });
  picture.addEventListener('lostpointercapture', () => (press = undefined));
}

export function drawMap(host: HTMLElement, plot: MapPlot): Drawing<MapPlot> {
  const whole = fittingView(plot, host.clientWidth);
  let view = whole;
  const [ground, moment] = [svg('g'), svg('g')];
  const viewBox = `0 0 ${whole.width} ${whole.height}`;
  const picture = svg(
    'svg',
    { class: 'picture', viewBox, role: 'img', tabindex: 0, 'aria-label': plot.title },
    ground,
    moment,
  );
  const scales = html('select', {}, ...plot.scales.map(({ label }) => html('option', {}, label)));
  const slider = html('input', {
    type: 'range',
    max: plot.stretches.length - 1,
    value: 0,
    'aria-label': 'Time',
  });
  const [keys, readout] = [html('div', { class: 'legend' }), html('output')];

  function showMoment(): void {
    const stretch = plot.stretches.at(slider.valueAsNumber);
    moment.replaceChildren(...(stretch ? momentLayers(stretch, view) : []));
    setText(readout, stretch?.text ?? '');
  }
  function show(next: View): void {
    view = next;
    // Until it is zoomed, a finger on the map scrolls the page.
    picture.classList.toggle('zoomed', view.pxPerM > whole.pxPerM);
    ground.replaceChildren(...mapLayers(plot, scales.selectedIndex, view));
    keys.replaceChildren(...legend(plot, scales.selectedIndex));
    showMoment();
  }
  function pan([right, down]: MapPoint): void {
    const { centre, pxPerM } = view;
    show({ ...view, centre: [centre[0] - right / pxPerM, centre[1] + down / pxPerM] });
  }
  /** Toward the mobile, if it is in the picture. */
  function zoom(factor: number): void {
    const pxPerM = Math.max(
      whole.pxPerM / 16,
      Math.min(MOST_ZOOM * whole.pxPerM, factor * view.pxPerM),
    );
    const { mobile = view.centre } = plot.stretches.at(slider.valueAsNumber) ?? {};
    const [x, y] = pixelOf(mobile, view);
    const isSeen = x > 0 && x < view.width && y > 0 && y < view.height;
    show({ ...view, pxPerM, centre: isSeen && factor > 1 ? mobile : view.centre });
  }
  const button = (text: string, name: string, action: () => void): HTMLElement =>
    Object.assign(html('button', { 'aria-label': name }, text), { onclick: action });

  scales.addEventListener('change', () => show(view));
  slider.addEventListener('input', showMoment);
  picture.addEventListener('keydown', (event) => {
    const step = PANS[event.key];
    if (!step) return;
    event.preventDefault();
    pan(step);
  });
  followPointer(picture, pan, (at) => {
    slider.value = String(nearestStretch(plot, at, view));
    showMoment();
  });
  const timed = plot.stretches.length > 0;
  const tools = html(
    'div',
    { class: 'tools' },
    html('label', timed ? {} : { hidden: '' }, 'Colour ', scales),
    button('−', 'Zoom out', () => zoom(1 / ZOOM_STEP)),
    button('+', 'Zoom in', () => zoom(ZOOM_STEP)),
    button('Fit', 'Fit', () => show(whole)),
  );
  host.append(
    html('div', { class: 'map' }, tools, picture, keys, ...(timed ? [slider, readout] : [])),
  );
  show(whole);
  return { update: () => false, destroy: () => undefined };
}
