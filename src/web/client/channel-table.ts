import type { ChannelRow } from '../snapshot.js';
import type { ChannelColumn } from '../summary.js';
import { html, setText } from './dom.js';

type ShowChannels = (
  columns: readonly ChannelColumn[],
  rows: readonly ChannelRow[],
  chosen: number | undefined,
) => void;

const classOf = ({ minor }: ChannelColumn, index: number): Record<string, string> =>
  index > 1 ? { class: minor ? 'number minor' : 'number' } : {};

/** Each row starts with a radio button, which gives the arrow keys their usual meaning. */
function newRow(channel: number, columns: readonly ChannelColumn[]): HTMLTableRowElement {
  const radio = html('input', { type: 'radio', name: 'chosen' });
  const name = html('th', { scope: 'row' }, html('label', {}, radio, String(channel)));
  const cells = columns.map((column, i) => html('td', classOf(column, i))).slice(1);
  return html('tr', { 'data-channel': channel }, name, ...cells);
}

/** Rows are changed in place, so that the focus and the scroll position outlive an update. */
export function mountChannelTable(
  table: HTMLTableElement,
  choose: (channel: number) => void,
): ShowChannels {
  const [head, body] = [table.createTHead().insertRow(), table.createTBody()];
  const shown = new Map<number, HTMLTableRowElement>();
  for (const type of ['click', 'change']) {
    body.addEventListener(type, ({ target }) => {
      const row = (target as Element).closest('tr');
      if (row) choose(Number(row.dataset.channel));
    });
  }

  return (columns, rows, chosen) => {
    const headings = columns.map(({ heading }) => heading);
    const reshaped = head.textContent !== headings.join('');
    if (reshaped) {
      head.replaceChildren(
        ...columns.map((c, i) => html('th', { scope: 'col', ...classOf(c, i) }, c.heading)),
      );
    }
    const present = new Set(rows.map(({ channel }) => channel));
    for (const [channel, element] of shown) {
      if (present.has(channel) && !reshaped) continue;
      element.remove();
      shown.delete(channel);
    }
    rows.forEach((row, index) => {
      const element = shown.get(row.channel) ?? newRow(row.channel, columns);
      shown.set(row.channel, element);
      if (body.rows[index] !== element) body.insertBefore(element, body.rows[index] ?? null);
      for (let i = 1; i < columns.length; i++) setText(element.cells[i], columns[i].text(row));
      element.classList.toggle('doubtful', row.doubtful);
      element.querySelector('input')!.checked = row.channel === chosen;
    });
  };
}
