/** How `beamd evaluate` hands over what it found. */
import type { Results } from '../../evaluation/results.js';
import { formatCsv } from '../../text/csv-out.js';
import { formatTable, printable } from '../../text/table.js';
import { renderReport } from '../../web/report.js';

export const FORMATS = ['table', 'json', 'csv', 'html'] as const;
export type Format = (typeof FORMATS)[number];

const wrapped = (text: string): string => text.replace(/(.{1,96})(?: |$)/g, '$1\n');

function reportOf({ title, subtitle, tables, legend, plots }: Results): string {
  const command = ['beamd', ...process.argv.slice(2)].join(' ');
  const blocks = [{ kind: 'text', text: legend } as const, ...tables];
  return renderReport({
    title,
    subtitle,
    sections: [
      ...plots(),
      { heading: 'Figures', blocks: [...blocks, { kind: 'code', text: command }] },
    ],
  });
}

export function formatResults(results: Results, format: Format): string {
  const { rows, tables, subtitle, legend } = results;
  switch (format) {
    case 'html':
      return reportOf(results);
    case 'json':
      return `${JSON.stringify(rows, null, 2)}\n`;
    case 'csv':
      return formatCsv(Object.keys(rows[0]), rows.map(Object.values));
    case 'table': {
      const texts = tables.map(
        ({ title = '', columns, rows }) => `${printable(title)}\n${formatTable(columns, rows)}`,
      );
      return [...texts, wrapped(printable(`${subtitle}. ${legend}`))].join('\n');
    }
  }
}
