/** Zod's issues in a user's terms: the key, what is valid there, and what came. */
import { closest, distance } from 'fastest-levenshtein';
import type { z } from 'zod';
import { quoted } from './decode.js';
import { type Shape, shapesOf, shapesUnder } from './shapes.js';
import { respelt } from './spelling.js';

const MAX_PROBLEMS = 10;

export type KeyPath = readonly PropertyKey[];

interface Problem {
  readonly path: KeyPath;
  readonly message: string;
}

const TYPE_NAMES: Record<string, string> = {
  number: 'a number',
  integer: 'a whole number',
  string: 'text',
  boolean: 'true or false',
  array: 'a list',
  object: 'keys with values',
  null: 'null',
};

/** ` (did you mean X?)` where a valid name is near the given one, or else nothing. */
export function suggestName(given: string, valid: readonly string[]): string {
  const plain = (name: string): string => name.slice(0, 100).toLowerCase().replace(/[\W_]/g, '');
  const [wanted, names] = [plain(given), valid.map(plain)];
  if (names.length === 0) return '';
  const nearest = closest(wanted, names);
  const near = distance(wanted, nearest) <= Math.max(1, nearest.length / 3);
  // A name without its unit is the commonest slip.
  const index = near
    ? names.indexOf(nearest)
    : names.findIndex((name) => wanted.length > 2 && name.startsWith(wanted));
  return index < 0 ? '' : ` (did you mean ${valid[index]}?)`;
}

function describeRange(min: number | undefined, max: number | undefined): string {
  const [low, high] = [min, max].map((bound) =>
    Math.abs(bound ?? Infinity) < Number.MAX_SAFE_INTEGER ? bound : undefined,
  );
  if (low === undefined) return high === undefined ? '' : `at most ${high}`;
  if (high === undefined) return `at least ${low}`;
  return low === high ? String(low) : `${low} to ${high}`;
}

export function describeShape(shape: Shape): string {
  if (shape.const !== undefined) return String(shape.const);
  if (shape.enum) return `one of ${shape.enum.join(', ')}`;
  const name = TYPE_NAMES[String(shape.type)] ?? 'a value';
  if (shape.type === 'array') {
    const fixed = shape.prefixItems?.length;
    const count = describeRange(shape.minItems ?? fixed, shape.maxItems ?? fixed);
    return count ? `${name} of ${count}` : name;
  }
  const limits = [
    shape.exclusiveMinimum === undefined ? '' : `above ${shape.exclusiveMinimum}`,
    describeRange(shape.minimum, shape.maximum),
    shape.exclusiveMaximum === undefined ? '' : `below ${shape.exclusiveMaximum}`,
    describeRange(shape.minLength, shape.maxLength).replace(/.+/, '$& characters'),
  ].filter(Boolean);
  return limits.length > 0 ? `${name} (${limits.join(', ')})` : name;
}

function describeValue(value: unknown): string {
  if (typeof value === 'string') return quoted(value);
  if (typeof value === 'number' || typeof value === 'boolean') return String(value);
  if (Array.isArray(value)) return `a list of ${value.length}`;
  return value === undefined || value === null ? 'nothing' : TYPE_NAMES.object;
}

function explain(issue: z.core.$ZodIssue, root: Shape[], document: unknown): Problem[] {
  const { path } = issue;
  const shapes = path.reduce(shapesUnder, root);
  if (issue.code === 'unrecognized_keys') {
    const valid = [...new Set(shapes.flatMap((shape) => Object.keys(shape.properties ?? {})))];
    return issue.keys.slice(0, MAX_PROBLEMS).map((key) => ({
      path: [...path, key],
      message: `unknown key${suggestName(key, valid) || `; expected one of ${valid.join(', ')}`}`,
    }));
  }
  if (issue.code === 'invalid_key') return [{ path, message: issue.issues[0].message }];
  if (issue.code === 'invalid_union') {
    // The choice whose own type fitted is the one that the user meant.
    const meant = issue.errors.find((issues) =>
      issues.every((inner) => inner.path.length > 0 || inner.code === 'unrecognized_keys'),
    );
    const inside = meant
      ?.slice(0, MAX_PROBLEMS)
      .map((inner) => ({ ...inner, path: [...path, ...inner.path] }));
    if (inside) return inside.flatMap((inner) => explain(inner, root, document));
  }
  if (issue.code === 'custom' || shapes.length === 0) return [{ path, message: issue.message }];
  const value = path.reduce<unknown>(
    (parent, key) => (parent as Record<PropertyKey, unknown> | null | undefined)?.[key],
    document,
  );
  if (issue.code === 'invalid_format') {
    return [{ path, message: `${issue.message}, got ${describeValue(value)}` }];
  }
  const expected = [...new Set(shapes.map(describeShape))].join(' or ');
  const names = shapes.flatMap((shape) => shape.enum?.map(String) ?? []);
  const hint = typeof value === 'string' ? suggestName(value, names) : '';
  return [{ path, message: `expected ${expected}, got ${describeValue(value)}${hint}` }];
}

/** A path as `sectors[0].window`. */
export function describePath(path: KeyPath): string {
  const steps = path.map((key) => {
    if (typeof key === 'number') return `[${key}]`;
    return `.${/^[\w-]{1,60}$/.test(String(key)) ? String(key) : quoted(String(key))}`;
  });
  return steps.join('').replace(/^\./, '');
}

/** Starts an error, such as `beamd.yaml:12`. */
type PlaceOf = (path: KeyPath) => string;

/** Throws an error with a line for each of the first problems. */
export function checkExactly<T>(value: unknown, schema: z.ZodType<T>, placeOf: PlaceOf): T {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const lines = result.error.issues
    .slice(0, MAX_PROBLEMS)
    .flatMap((issue) => explain(issue, shapesOf(schema), value))
    .slice(0, MAX_PROBLEMS)
    .map(({ path, message }) =>
      [placeOf(path), describePath(path), message].filter(Boolean).join(': '),
    );
  throw new Error([...new Set(lines)].join('\n'));
}

/** The same for what a person wrote, in any spelling that spelling.ts knows. */
export function checkWritten<T>(value: unknown, schema: z.ZodType<T>, placeOf: PlaceOf): T {
  return checkExactly(respelt(value, shapesOf(schema)), schema, placeOf);
}
