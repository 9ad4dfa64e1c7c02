/** The live page's row for each element: its power, its phase, and whether it is in use. */
import { azimuthText, fixedText } from '../format.js';
import type { BranchRow, SectorSnapshot } from '../snapshot.js';
import { MAY_CONTROL, setElementUse } from './controls.js';
import { html, setText } from './dom.js';

/** A power bar spans this many dB, and the typical branch ends 10 dB short of the top. */
const BAR_DB = 40;
/** A phase bar reaches this far to each side. */
const BAR_DEG = 90;

const percent = (share: number): string => `${100 * Math.max(0, Math.min(1, share))}%`;

function meter(kind: string): { cell: HTMLElement; bar: CSSStyleDeclaration; value: Element } {
  const [bar, value] = [html('i'), html('span')];
  const parts = html('div', { class: `meter ${kind}` }, html('span', { class: 'bar' }, bar), value);
  return { cell: html('td', {}, parts), bar: bar.style, value };
}

type ShowRow = (sector: string, excluded: boolean, branch: BranchRow | undefined) => void;

function mountRow(body: HTMLElement, antenna: number): ShowRow {
  const [power, phase, state, button] = [
    meter('power'),
    meter('phase'),
    html('td'),
    html('button'),
  ];
  const name = html('th', { scope: 'row' }, String(antenna));
  const row = html('tr', {}, name, power.cell, phase.cell, state);
  if (MAY_CONTROL) row.append(html('td', {}, button));
  body.append(row);
  return (sector, excluded, branch) => {
    row.className = excluded ? 'excluded' : (branch?.state ?? 'ok');
    setText(state, excluded ? 'left out' : (branch?.state ?? '–'));
    setText(power.value, fixedText(branch?.power_db));
    power.bar.width = percent(branch ? (branch.relative_db + BAR_DB - 10) / BAR_DB : 0);
    const phaseDeg = branch?.phase_deg ?? null;
    setText(phase.value, azimuthText(phaseDeg, 0));
    phase.bar.left = percent((1 + Math.min(0, phaseDeg ?? 0) / BAR_DEG) / 2);
    phase.bar.right = percent((1 - Math.max(0, phaseDeg ?? 0) / BAR_DEG) / 2);
    const action = excluded ? 'Put back' : 'Leave out';
    setText(button, action);
    button.setAttribute('aria-label', `${action} element ${antenna}`);
    button.onclick = () => setElementUse(sector, antenna, excluded);
  };
}

/** Rows are changed in place, so that the focus and a tap outlive an update. */
export function mountBranchTable(table: HTMLTableElement): (snapshot: SectorSnapshot) => void {
  const body = table.createTBody();
  let rows: ShowRow[] = [];
  return ({ sector, antennas, excluded, branches }) => {
    if (rows.length !== antennas) {
      body.replaceChildren();
      rows = Array.from({ length: antennas }, (_, antenna) => mountRow(body, antenna));
    }
    rows.forEach((show, k) => show(sector, excluded.includes(k), branches.at(k)));
  };
}
