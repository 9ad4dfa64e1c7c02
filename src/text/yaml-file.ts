/** YAML (and so JSON) checked against a schema. Errors read `file:line: key: expected …, got …`. */
import { type Document, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument } from 'yaml';
import type { z } from 'zod';
import { readTextFile } from './decode.js';
import { describePath, type KeyPath, problemsOf } from './schema-problems.js';

export const MAX_YAML_BYTES = 1 << 20;
const MAX_PROBLEMS = 10;

function checked<T>(value: unknown, schema: z.ZodType<T>, placeOf: (path: KeyPath) => string): T {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const lines = problemsOf(result.error, schema, value, MAX_PROBLEMS).map(({ path, message }) =>
    [placeOf(path), describePath(path), message].filter(Boolean).join(': '),
  );
  throw new Error([...new Set(lines)].join('\n'));
}

/** Checks a value that is parsed already, such as a request's body. `source` starts each error. */
export function checkValue<T>(value: unknown, schema: z.ZodType<T>, source = ''): T {
  return checked(value, schema, () => source);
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

/** A document with nothing in it counts as `{}`. */
export function parseYaml<T>(text: string, schema: z.ZodType<T>, source: string): T {
  const lineCounter = new LineCounter();
  const placeAt = (offset: number): string => `${source}:${lineCounter.linePos(offset).line}`;
  // Text pasted from a web page is indented with no-break spaces.
  const document = parseDocument(text.replaceAll('\u00a0', ' '), {
    lineCounter,
    prettyErrors: false,
    merge: true,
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
  let value: unknown;
  try {
    value = document.toJS() ?? {};
  } catch (cause) {
    throw new Error(`${source}: ${(cause as Error).message}`, { cause });
  }
  return checked(value, schema, (path) => placeAt(offsetOf(document, path)));
}

/** Whether a text holds nothing but comments and white space. */
export const isBlankYaml = (text: string): boolean =>
  text.split('\n').every((line) => /^(#|$|---$)/.test(line.trim()));

export function readYamlFile<T>(path: string, schema: z.ZodType<T>): T {
  return parseYaml(readTextFile(path, MAX_YAML_BYTES), schema, path);
}
