/** What the live page can change: a channel's pin, and the elements in use. */
import { azimuthText } from '../format.js';
import type { ChannelRow } from '../snapshot.js';
import { callSector } from './api.js';
import { byId, setText } from './dom.js';

const OUTCOME_MS = 8000;

/** A foreign page could lay itself over a frame, and so borrow the reader's clicks. */
export const MAY_CONTROL = window.top === window.self;

/** Changes go one at a time, in the order asked. */
let queue = Promise.resolve();

/** Shows in `line` what a change gave. A refusal stays there until the next change. */
function report(line: HTMLElement, change: () => Promise<string>): void {
  queue = queue.then(async () => {
    line.className = 'outcome';
    setText(line, 'Sending…');
    try {
      const done = document.createTextNode(await change());
      line.replaceChildren(done);
      setTimeout(() => done.remove(), OUTCOME_MS);
    } catch (error) {
      line.className = 'outcome warning';
      setText(line, (error as Error).message);
    }
  });
}

export function setElementUse(sector: string, antenna: number, use: boolean): void {
  report(byId('branch-outcome'), async () => {
    // The API takes the whole list, and the page's copy of that may be a change behind.
    type Described = { settings: { exclude_antennas: number[] } };
    const { settings } = await callSector<Described>('GET', sector, '');
    const others = settings.exclude_antennas.filter((k) => k !== antenna);
    await callSector('PUT', sector, '/excluded', { antennas: use ? others : [...others, antenna] });
    return `Element ${antenna} of ${sector} is ${use ? 'in use again' : 'left out'}.`;
  });
}

type ShowPin = (sector: string, channel: number | undefined, row: ChannelRow | undefined) => void;

/** `choose` is called when the reader turns to the form, so that the page keeps to that channel. */
export function mountPinForm(choose: (channel: number) => void): ShowPin {
  const [form, outcome] = [byId<HTMLFormElement>('pin'), byId('pin-outcome')];
  const input = form.querySelector('input')!;
  let [sector, channel] = ['', undefined as number | undefined];

  for (const type of ['focusin', 'pointerdown']) {
    form.addEventListener(type, () => channel !== undefined && choose(channel));
  }
  form.addEventListener('submit', (event) => {
    event.preventDefault();
    const [name, number] = [sector, channel];
    const azimuth_deg = Number(input.value || input.placeholder);
    report(outcome, async () => {
      await callSector('PUT', name, `/channels/${number}/pin`, { azimuth_deg });
      return `Channel ${number} is pinned at ${azimuthText(azimuth_deg)}.`;
    });
  });
  byId('unpin').addEventListener('click', () => {
    const [name, number] = [sector, channel];
    input.value = '';
    report(outcome, async () => {
      const route = `/channels/${number}/pin`;
      const { unpinned } = await callSector<{ unpinned: boolean }>('DELETE', name, route);
      return `Channel ${number} ${unpinned ? 'follows its mobile again' : 'was not pinned'}.`;
    });
  });

  return (nextSector, nextChannel, row) => {
    if (nextSector !== sector || nextChannel !== channel) {
      input.value = '';
      setText(outcome, '');
    }
    [sector, channel] = [nextSector, nextChannel];
    form.hidden = !MAY_CONTROL || channel === undefined;
    // Left empty, the box means where the beam is now.
    input.placeholder = row?.azimuth_deg?.toFixed(1) ?? '';
    input.required = input.placeholder === '';
  };
}
