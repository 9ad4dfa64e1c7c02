/** Puts a sector on the page. */
import { azimuthText, countText, fixedText } from '../format.js';
import type { ChannelRow, LiveLine, SectorSnapshot } from '../snapshot.js';
import { channelColumns, describeSector, readingsOf, stateText, unlistedNote } from '../summary.js';
import { mountBranchTable } from './branch-table.js';
import { mountChannelTable } from './channel-table.js';
import { mountPinForm } from './controls.js';
import { byId, html, setText } from './dom.js';
import type { Moment } from './history.js';
import * as plots from './live-plots.js';
import { mountPlot } from './plot.js';

function showHealth(snapshot: SectorSnapshot): void {
  byId('readings').replaceChildren(
    ...readingsOf(snapshot).map(({ label, value, detail }) =>
      html('div', {}, html('dt', {}, label), html('dd', {}, value), html('dd', {}, detail)),
    ),
  );
  byId('warnings').replaceChildren(
    ...snapshot.warnings.map((text) => html('p', { class: 'warning' }, text)),
  );
}

function showSectors({ sectors, snapshot }: LiveLine): void {
  const select = byId<HTMLSelectElement>('sector');
  if (Array.from(select.options, ({ value }) => value).join('\n') !== sectors.join('\n')) {
    select.replaceChildren(...sectors.map((name) => html('option', { value: name }, name)));
  }
  if (select.value !== snapshot.sector) select.value = snapshot.sector;
  setText(byId('description'), describeSector(snapshot));
  byId('truth-key').hidden = !snapshot.simulated;
  byId('bearing-key').hidden = snapshot.bearing_deg === null;
}

function carrierNote({ arfcn, uplink_hz, downlink_arfcn }: ChannelRow): string {
  const answer = downlink_arfcn === arfcn ? '' : `, weights for ARFCN ${downlink_arfcn}`;
  if (uplink_hz === null) return `no ARFCN (the band's middle is assumed)${answer}`;
  return `ARFCN ${arfcn} (${fixedText(uplink_hz / 1e6)} MHz up)${answer}`;
}

function chosenNote(line: LiveLine, chosen: number | undefined): string {
  if (chosen === undefined) return '';
  const row = plots.rowOf(line, chosen);
  if (!row) return 'is not active';
  if (row.azimuth_deg === null) return 'has the sector-wide weights';
  const burst = `${carrierNote(row)}, timeslot ${row.timeslot}, frame ${row.frame_number}`;
  return `${stateText(row)} at ${azimuthText(row.azimuth_deg)}, measured gain ${fixedText(row.gain_db)} dB, ${burst}`;
}

export function mountLiveView(
  choose: (channel: number) => void,
): (line: LiveLine, history: readonly Moment[], chosen: number | undefined) => void {
  const showChannels = mountChannelTable(byId('channel-table'), choose);
  const showBranches = mountBranchTable(byId('branch-table'));
  const showPin = mountPinForm(choose);
  const [beams, pattern, track, waterfall, latency] = [
    'beams-plot',
    'pattern',
    'track',
    'waterfall',
    'latency',
  ].map((id) => mountPlot(byId(id)));
  // The rays are drawn afresh so often that a whole click would seldom fall on one.
  byId('beams-plot').addEventListener('pointerdown', ({ target }) => {
    const ray = (target as Element).closest<SVGElement>('[data-id]');
    if (ray) choose(Number(ray.dataset.id));
  });

  return (line, history, chosen) => {
    const { snapshot } = line;
    const unlisted = unlistedNote(snapshot.channels.length, snapshot);
    showSectors(line);
    showHealth(snapshot);
    showBranches(snapshot);
    showPin(snapshot.sector, chosen, plots.rowOf(line, chosen));
    showChannels(channelColumns(snapshot), plots.rowsOf(line), chosen);
    setText(byId('channel-note'), snapshot.channel_count > 0 ? unlisted : 'No channel is active.');
    setText(byId('channel-count'), `${countText(snapshot.channel_count)} active`);
    setText(byId('chosen-name'), chosen === undefined ? 'No channel yet' : `Channel ${chosen}`);
    setText(byId('chosen-note'), chosenNote(line, chosen));
    beams(plots.beamsPlot(line, history, chosen));
    pattern(plots.patternPlot(line));
    track(plots.trackPlot(line, history, chosen));
    waterfall(plots.waterfallPlot(line, history, chosen));
    latency(plots.latencyPlot(line, history));
  };
}
