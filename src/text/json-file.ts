/** JSON checked against a schema, with the line of each mistake. Time is linear in its size. */
import { type JSONPath, printParseErrorCode, visit } from 'jsonc-parser';
import type { z } from 'zod';
import { quoted } from './decode.js';
import { checkWritten, type KeyPath } from './schema-problems.js';

/** `JSON.parse` names no place for most mistakes. */
function syntaxProblem(text: string, source: string): string {
  let problem: string | undefined;
  const onError = (code: number, offset: number, length: number, line: number): void => {
    if (problem) return;
    const what = printParseErrorCode(code).replace(/\B[A-Z]/g, ' $&');
    const where = length > 0 ? quoted(text.slice(offset, offset + length)) : 'the end';
    problem = `${source}:${line + 1}: expected JSON: ${what.toLowerCase()} at ${where}`;
  };
  try {
    visit(text, { onError }, { disallowComments: true });
  } catch {
    // Brackets nested deeper than the stack.
  }
  return problem ?? `${source}: expected JSON`;
}

/** The line of the deepest part of a path that the text has. */
function lineOf(text: string, path: KeyPath): number {
  let found = 0;
  /** False skips what is inside. */
  const isOnPath = (line: number, here: JSONPath): boolean => {
    const onPath = here.every((key, depth) => key === path[depth]);
    if (onPath) found = line;
    return onPath;
  };
  const onBegin = (
    _at: number,
    _size: number,
    line: number,
    _: number,
    here: () => JSONPath,
  ): boolean => isOnPath(line, here());
  try {
    visit(text, {
      onObjectBegin: onBegin,
      onArrayBegin: onBegin,
      // Without these, the visitor never stops skipping.
      onObjectEnd: () => undefined,
      onArrayEnd: () => undefined,
      onLiteralValue: (_, ...place) => void onBegin(...place),
    });
  } catch {
    // As above.
  }
  return found + 1;
}

export function parseJson<T>(text: string, schema: z.ZodType<T>, source: string): T {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (cause) {
    throw new SyntaxError(syntaxProblem(text, source), { cause });
  }
  const plain = schema.safeParse(value);
  if (plain.success) return plain.data;
  return checkWritten(value, schema, (path) => `${source}:${lineOf(text, path)}`);
}
