/** YAML (and so JSON) checked against a schema. Errors read `file:line: key: expected …, got …`. */
import {
  type Document,
  isMap,
  isNode,
  isScalar,
  isSeq,
  LineCounter,
  type Node,
  parseDocument,
  visit,
} from 'yaml';
import type { z } from 'zod';
import { quoted, readTextFile } from './decode.js';
import { checkExactly, checkWritten, type KeyPath } from './schema-problems.js';
import { Unquoted } from './spelling.js';

export const MAX_YAML_BYTES = 1 << 20;
/** The parser takes about 5 µs and 0.6 kB for each. The largest calibration has up to 471,000. */
const MAX_TOKENS = 500_000;
/** Each is looked up from the start of the document. */
const MAX_ALIASES = 1000;

/** Refuses a text that would take long to parse and check, before either is tried. */
export function limitTokens(text: string, source: string): void {
  const token = /#.*|[^\s,:[\]{}]+|[,[\]{}\n]/g;
  for (let count = 0; token.test(text); count++) {
    if (count < MAX_TOKENS) continue;
    throw new Error(
      `${source}: expected at most ${MAX_TOKENS} values, brackets, commas and lines, got more`,
    );
  }
}

/** Checks a value that is parsed already, such as a request's body. `source` starts each error. */
export function checkValue<T>(value: unknown, schema: z.ZodType<T>, source = ''): T {
  return checkExactly(value, schema, () => source);
}

/** Where the deepest part of a path that the document has begins. */
function offsetOf(document: Document, path: KeyPath): number {
  let node: unknown = document.contents;
  let offset = document.contents?.range?.[0] ?? 0;
  for (const key of path) {
    const pair = isMap(node)
      ? node.items.find((item) => isScalar(item.key) && String(item.key.value) === String(key))
      : undefined;
    node = isSeq(node) ? node.items[Number(key)] : pair?.value;
    const start = pair?.key ?? node;
    if (isNode(start) && start.range) offset = start.range[0];
  }
  return offset;
}

/** Marks what is unquoted, and finds repeated keys, which takes the parser quadratic time. */
function prepare(document: Document, placeAt: (offset: number) => string): void {
  let aliases = 0;
  const refuse = ({ range }: Node, problem: string): never => {
    throw new Error(`${placeAt(range![0])}: ${problem}`);
  };
  visit(document, {
    Alias(_, node) {
      if (++aliases > MAX_ALIASES) refuse(node, `expected at most ${MAX_ALIASES} aliases`);
    },
    Map(_, { items }) {
      const seen = new Set<unknown>();
      for (const key of items.map((item) => item.key).filter(isScalar)) {
        if (seen.has(key.value)) {
          refuse(key, `keys must be unique, got ${quoted(String(key.value))} again`);
        }
        seen.add(key.value);
      }
    },
    Scalar(role, node) {
      const { value, source = '' } = node;
      if (role === 'key' || (typeof value !== 'number' && typeof value !== 'boolean')) return;
      node.value = new Unquoted(value, source);
    },
  });
}

/** A document with nothing in it counts as `{}`. */
export function parseYaml<T>(text: string, schema: z.ZodType<T>, source: string): T {
  limitTokens(text, source);
  const lineCounter = new LineCounter();
  const placeAt = (offset: number): string => `${source}:${lineCounter.linePos(offset).line}`;
  // Text pasted from a web page is indented with no-break spaces.
  const document = parseDocument(text.replaceAll('\u00a0', ' '), {
    lineCounter,
    prettyErrors: false,
    merge: true,
    uniqueKeys: false,
    logLevel: 'error',
  });
  const [error] = document.errors;
  if (error) {
    const foreign = /^[ \t]*(\/\/|```)/m.exec(text);
    if (foreign) {
      const problem = `expected a key, or a comment that starts with #, got ${foreign[1]}`;
      throw new Error(`${placeAt(foreign.index)}: ${problem}`);
    }
    const message =
      error.code === 'MULTIPLE_DOCS'
        ? 'expected one document, got a second'
        : error.message.slice(0, 200).replace(/\p{Cc}/gu, ' ');
    throw new Error(`${placeAt(error.pos[0])}: ${message}`);
  }
  prepare(document, placeAt);
  let value: unknown;
  try {
    value = document.toJS() ?? {};
  } catch (cause) {
    throw new Error(`${source}: ${(cause as Error).message}`, { cause });
  }
  return checkWritten(value, schema, (path) => placeAt(offsetOf(document, path)));
}

/** Whether a text holds nothing but comments and white space. */
export const isBlankYaml = (text: string): boolean =>
  text.split('\n').every((line) => /^(#|$|---$)/.test(line.trim()));

export function readYamlFile<T>(path: string, schema: z.ZodType<T>): T {
  return parseYaml(readTextFile(path, MAX_YAML_BYTES), schema, path);
}
