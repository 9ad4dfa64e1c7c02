/** What a schema takes at each key, as JSON Schema. */
import { z } from 'zod';

export type Shape = z.core.JSONSchema.JSONSchema;

const choicesOf = (shape: Shape): Shape[] =>
  (shape.anyOf ?? shape.oneOf)?.flatMap(choicesOf) ?? [shape];

const known = new WeakMap<z.ZodType, Shape[]>();

/** One shape for each choice of a union. */
export function shapesOf(schema: z.ZodType): Shape[] {
  if (!known.has(schema)) {
    const root = z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' }) as Shape;
    known.set(schema, choicesOf(root));
  }
  return known.get(schema)!;
}

function childOf(shape: Shape, key: PropertyKey): unknown {
  if (typeof key === 'number') return shape.prefixItems?.[key] ?? shape.items;
  const { properties = {}, additionalProperties } = shape;
  return Object.hasOwn(properties, key) ? properties[String(key)] : additionalProperties;
}

/** Empty where the schema has no such key. */
export function shapesUnder(shapes: readonly Shape[], key: PropertyKey): Shape[] {
  return shapes.flatMap((shape) => {
    const child = childOf(shape, key);
    return child && typeof child === 'object' ? choicesOf(child as Shape) : [];
  });
}
