/** One self-contained HTML file from plain data. Every string is shown as text, never as markup. */
import { createHash } from 'node:crypto';
import { packageVersion } from '../text/version.js';
import { readAsset } from './assets.js';
import type { Plot } from './plots.js';

export type * from './plots.js';

/** Null is shown as a dash. Format a number yourself where its digits matter. */
export type Cell = string | number | null;

export type Block =
  | { readonly kind: 'text'; readonly text: string }
  | { readonly kind: 'warning'; readonly text: string }
  /** Fixed-width text, such as the command that made the report. */
  | { readonly kind: 'code'; readonly text: string }
  | { readonly kind: 'facts'; readonly facts: readonly (readonly [label: string, value: Cell])[] }
  | Table
  | Plot;

export interface Table {
  readonly kind: 'table';
  readonly title?: string;
  readonly columns: readonly string[];
  readonly rows: readonly (readonly Cell[])[];
}

export interface Section {
  readonly heading?: string;
  /** Plots that follow each other stand side by side where there is room. */
  readonly blocks: readonly Block[];
}

export interface Report {
  readonly title: string;
  readonly subtitle?: string;
  readonly sections: readonly Section[];
}

const escapeHtml = (text: string): string =>
  text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

const tag = (name: string, text: string | undefined, attributes = ''): string =>
  text === undefined ? '' : `<${name}${attributes}>${escapeHtml(text)}</${name}>`;

const rounded = (value: number, digits: number): number =>
  Number.isInteger(value) ? value : Number(value.toPrecision(digits));

function cellText(cell: Cell): string {
  if (typeof cell === 'string') return cell;
  return cell === null || Number.isNaN(cell) ? '–' : String(rounded(cell, 5));
}

/** Past this many characters a fact is folded away, and a column's text may wrap. */
const [LONG_FACT, LONG_CELL] = [160, 24];

function factHtml([label, value]: readonly [string, Cell]): string {
  const text = cellText(value);
  if (text.length <= LONG_FACT) return `<div>${tag('dt', label)}${tag('dd', text)}</div>`;
  const folded = `${tag('summary', `${text.slice(0, LONG_FACT / 2)}…`)}${tag('pre', text)}`;
  return `<div class="long">${tag('dt', label)}<dd><details>${folded}</details></dd></div>`;
}

function columnClass(texts: readonly string[]): string {
  if (texts.every((text) => /^([-+−±<>]?\s?\d|–?$)/.test(text))) return ' class="number"';
  return texts.every((text) => text.length <= LONG_CELL) ? ' class="short"' : '';
}

function tableHtml({ title, columns, rows }: Table): string {
  const alignment = columns.map((_, i) => columnClass(rows.map((row) => cellText(row[i] ?? null))));
  const head = columns.map((name, i) => tag('th', name, ` scope="col"${alignment[i]}`));
  const body = rows.map(
    (row) => `<tr>${row.map((cell, i) => tag('td', cellText(cell), alignment[i])).join('')}</tr>`,
  );
  return `<div class="scroll" tabindex="0"><table>${tag('caption', title)}
<thead><tr>${head.join('')}</tr></thead><tbody>${body.join('\n')}</tbody></table></div>`;
}

function plotHtml(plot: Plot): string {
  const json = JSON.stringify(plot, (_, value: unknown) => {
    if (typeof value === 'number') return rounded(value, 7);
    return ArrayBuffer.isView(value) ? Array.from(value as Float64Array) : value;
  });
  // With no "<" in it, no label can end the script element.
  const data = `<script type="application/json">${json.replaceAll('<', '\\u003c')}</script>`;
  return `<figure>${tag('figcaption', plot.title)}${data}</figure>`;
}

function blockHtml(block: Block): string {
  switch (block.kind) {
    case 'text':
      return tag('p', block.text);
    case 'warning':
      return tag('p', block.text, ' class="warning"');
    case 'code':
      return tag('pre', block.text);
    case 'facts':
      return `<dl class="facts">${block.facts.map(factHtml).join('')}</dl>`;
    case 'table':
      return tableHtml(block);
    default:
      return plotHtml(block);
  }
}

const sectionHtml = ({ heading, blocks }: Section): string =>
  `<section>${tag('h2', heading)}\n${blocks.map(blockHtml).join('\n')}</section>`;

/** The page makes no requests. Its plots stay quick up to a few hundred thousand points. */
export function renderReport({ title, subtitle, sections }: Report): string {
  const script = readAsset('report.js');
  const hash = createHash('sha256').update(script).digest('base64');
  const policy = `default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${hash}'`;
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${policy}">
${tag('title', title)}
<style>${readAsset('report.css')}</style>
</head>
<body>
<header>${tag('h1', title)}${tag('p', subtitle)}</header>
<noscript><p class="warning">The plots need JavaScript.</p></noscript>
<main>
${sections.map(sectionHtml).join('\n')}
</main>
<footer>Made by beamd ${packageVersion()}</footer>
<script>${script}</script>
</body>
</html>
`;
}
