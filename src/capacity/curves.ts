/** The plots of the planner's reports. */
import type { LinePlot, Series } from '../web/report.js';
import type { Answer } from './antenna-search.js';
import type { Outcome } from './outage.js';
import type { Plan } from './plan.js';
import { type ResultRecord, settingLabel } from './results.js';
import { capacityGain } from './reuse.js';
import { takes, varyingSettings } from './sweep.js';
import { grouped } from '../text/groups.js';

type Setting = keyof Plan;

const labelOf = (plan: Plan, settings: readonly Setting[]): string =>
  settings
    .filter((key) => takes(plan, key))
    .map((key) => settingLabel(plan, key))
    .join(', ');

const AXES = {
  spreadDeg: 'Angular spread (°)',
  antennas: 'Antennas per sector',
  d: 'Mobiles per channel (D)',
  k: 'Cells per cluster (K)',
  powerExponent: 'Power exponent (e)',
  threshold: 'Identification threshold',
  shadowingDb: 'Shadowing (dB)',
  pathLossExponent: 'Path loss exponent',
  activity: 'Voice activity',
} as const;
type Axis = keyof typeof AXES;

/** Outage against the setting with the most values, as in Zetterberg's figure 4.3. */
export function outagePlots(outcomes: readonly Outcome[]): LinePlot[] {
  const valueCount = (key: Axis): number => new Set(outcomes.map(({ plan }) => plan[key])).size;
  const [axis] = (Object.keys(AXES) as Axis[]).sort((a, b) => valueCount(b) - valueCount(a));
  return grouped(outcomes, ({ plan }) => plan.handover).map(([handover, shown]) => {
    const settings = varyingSettings(shown.map(({ plan }) => plan)).filter((key) => key !== axis);
    // A closed form and its simulation share a colour.
    const network = settings.filter((key) => key !== 'method');
    const networks = grouped(shown, ({ plan }) => labelOf(plan, network)).map(([name]) => name);
    const series = grouped(shown, ({ plan }) => labelOf(plan, settings)).map(
      ([label, points]): Series => {
        const [{ plan, simulated }] = points;
        return {
          label: label || plan.system,
          x: points.map((point) => point.plan[axis]),
          y: points.map(({ outage }) => 100 * outage),
          style:
            !simulated && settings.includes('method') && points.length > 1
              ? 'dashed'
              : 'line-points',
          colour: networks.indexOf(labelOf(plan, network)),
          low: simulated && points.map((point) => 100 * point.simulated!.interval[0]),
          high: simulated && points.map((point) => 100 * point.simulated!.interval[1]),
        };
      },
    );
    const title = `Outage under ${handover} handover`;
    return { kind: 'lines', title, x: { label: AXES[axis] }, y: { label: 'Outage (%)' }, series };
  });
}

/** Antennas against capacity for each system and handover, as in figures 4.9 to 4.13. */
export function antennaPlots(answers: readonly Answer[]): LinePlot[] {
  const solved = answers.filter(({ found }) => found);
  return grouped(solved, ({ plan }) => `${plan.system} under ${plan.handover} handover`).map(
    ([title, shown]) => {
      const settings = new Set<Setting>([
        'spreadDeg',
        ...varyingSettings(shown.map(({ plan }) => plan)),
      ]);
      const series = grouped(shown, ({ plan }) => labelOf(plan, [...settings])).map(
        ([label, points]): Series => {
          // Several wanted gains can lead to one reuse.
          const antennasByGain = new Map(
            points.map(({ found }) => [capacityGain(found!.plan), found!.plan.antennas]),
          );
          return {
            label,
            x: [...antennasByGain.keys()],
            y: [...antennasByGain.values()],
            style: 'line-points',
          };
        },
      );
      const x = { label: 'Capacity gain' };
      const most = Math.max(...shown.map(({ found }) => found!.plan.antennas));
      const y = { label: AXES.antennas, range: [0, Math.max(8, most + 2)] } as const;
      return { kind: 'lines', title, x, y, series };
    },
  );
}

/** Carried traffic against channels, as in figure 3.3. */
export function trafficPlot(records: readonly ResultRecord[]): LinePlot {
  const series = grouped(records, ({ blocking }) => `blocking=${blocking}`).map(
    ([label, points]): Series => ({
      label,
      x: points.map(({ channels }) => Number(channels)),
      y: points.map(({ carried_erlangs }) => Number(carried_erlangs)),
      style: 'line-points',
    }),
  );
  const [x, y] = [{ label: 'Channels' }, { label: 'Carried traffic (Erl)' }];
  return { kind: 'lines', title: 'Carried traffic', x, y, series };
}
