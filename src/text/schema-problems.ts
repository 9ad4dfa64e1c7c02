/** Zod's issues in a user's terms: the key, what is valid there, and what came. */
import { closest, distance } from 'fastest-levenshtein';
import { z } from 'zod';
import { quoted } from './decode.js';

type Shape = z.core.JSONSchema.JSONSchema;
export type KeyPath = readonly PropertyKey[];

export interface Problem {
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

const choicesOf = (shape: Shape): Shape[] =>
  (shape.anyOf ?? shape.oneOf)?.flatMap(choicesOf) ?? [shape];

function childOf(shape: Shape, key: PropertyKey): unknown {
  if (typeof key === 'number') return shape.prefixItems?.[key] ?? shape.items;
  const { properties = {}, additionalProperties } = shape;
  return Object.hasOwn(properties, key) ? properties[String(key)] : additionalProperties;
}

function shapesAt(root: Shape, path: KeyPath): Shape[] {
  return path.reduce<Shape[]>(
    (shapes, key) =>
      shapes
        .map((shape) => childOf(shape, key))
        .flatMap((child) => (child && typeof child === 'object' ? choicesOf(child as Shape) : [])),
    choicesOf(root),
  );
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

function explain(issue: z.core.$ZodIssue, root: Shape, document: unknown): Problem[] {
  const { path } = issue;
  const shapes = shapesAt(root, path);
  if (issue.code === 'unrecognized_keys') {
    const valid = [...new Set(shapes.flatMap((shape) => Object.keys(shape.properties ?? {})))];
    return issue.keys.map((key) => ({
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
    const inside = meant?.map((inner) => ({ ...inner, path: [...path, ...inner.path] }));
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

/** Why `document` does not fit `schema`, for the first `limit` of its issues. */
export function problemsOf(
  error: z.ZodError,
  schema: z.ZodType,
  document: unknown,
  limit: number,
): Problem[] {
  const root = z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' }) as Shape;
  const issues = error.issues.slice(0, limit);
  return issues.flatMap((issue) => explain(issue, root, document)).slice(0, limit);
}

/** A path as `sectors[0].window`. */
export function describePath(path: KeyPath): string {
  const steps = path.map((key) => {
    if (typeof key === 'number') return `[${key}]`;
    return `.${/^[\w-]{1,60}$/.test(String(key)) ? String(key) : quoted(String(key))}`;
  });
  return steps.join('').replace(/^\./, '');
}
