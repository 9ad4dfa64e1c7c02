/** How `beamd capacity` hands its results over. */
import { Option } from 'commander';
import { cautionOf, type Plan } from '../../capacity/plan.js';
import { type ResultRecord, tableOf } from '../../capacity/results.js';
import { formatCsv } from '../../text/csv-out.js';
import { formatTable } from '../../text/table.js';
import { type Block, type Plot, renderReport } from '../../web/report.js';
import { forceOption, writeOutputFile } from '../shared/output-file.js';

const FORMATS = ['table', 'csv', 'json', 'html'] as const;

export interface OutputFlags {
  format: (typeof FORMATS)[number];
  report?: string;
  force?: boolean;
}

export interface Results {
  readonly title: string;
  /** What the figures mean, for a reader who has only the report. */
  readonly summary: string;
  readonly records: readonly ResultRecord[];
  readonly plots: readonly Plot[];
  readonly cautions: readonly string[];
}

export const OUTAGE_TERMS =
  'A call is in outage when its C/I is under 3 dB in more than a fifth of its bursts. Gain is ' +
  'capacity against a network with one antenna per sector, K=3 and S=3.';

export const cautionsFor = (plans: readonly Plan[]): string[] => [
  ...new Set(plans.flatMap((plan) => cautionOf(plan) ?? [])),
];

export const outputOptions = (): Option[] =>
  [
    new Option('--format <name>', 'what to print').choices(FORMATS).default('table'),
    new Option('--report <file.html>', 'also write a report with the curves'),
    forceOption(),
  ].map((option) => option.helpGroup('Output:'));

function reportOf({ title, summary, records, plots, cautions }: Results): string {
  const warnings = cautions.map((text): Block => ({ kind: 'warning', text }));
  const command = ['beamd', ...process.argv.slice(2)].join(' ');
  return renderReport({
    title,
    subtitle: 'Predicted by a model, not measured',
    sections: [
      { blocks: [{ kind: 'text', text: summary }, ...plots, ...warnings] },
      {
        heading: 'Figures',
        blocks: [
          { kind: 'table', ...tableOf(records) },
          { kind: 'code', text: command },
        ],
      },
    ],
  });
}

function formatted(results: Results, format: OutputFlags['format']): string {
  const { records } = results;
  switch (format) {
    case 'html':
      return reportOf(results);
    case 'json':
      return `${JSON.stringify(records.length === 1 ? records[0] : records, null, 2)}\n`;
    case 'csv':
      return formatCsv(Object.keys(records[0]), records.map(Object.values));
    case 'table': {
      const { columns, rows } = tableOf(records);
      return formatTable(columns, rows);
    }
  }
}

export function writeResults(results: Results, flags: OutputFlags): void {
  // Printed first, so that a report that cannot be written does not cost a long run.
  process.stdout.write(formatted(results, flags.format));
  for (const caution of results.cautions) console.error(`note: ${caution}`);
  if (flags.report !== undefined) writeOutputFile(flags.report, reportOf(results), flags);
}
