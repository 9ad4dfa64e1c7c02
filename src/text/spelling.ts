/** Reads each value as the type that its key takes, however it was spelled or quoted. */
import { parseHertz, parseNumber } from './numbers.js';
import { type Shape, shapesUnder } from './shapes.js';

const HERTZ_KEY = /(_hz|Hz|sample_rate|frequency)$/;

/** An unquoted number or boolean of YAML, which may be meant as text: a sector `001`, say. */
export class Unquoted {
  constructor(
    readonly value: number | boolean,
    readonly text: string,
  ) {}

  toString(): string {
    return this.text;
  }
}

const takes = (shapes: readonly Shape[], ...types: string[]): boolean =>
  shapes.some(({ type }) => types.includes(String(type)));

function fromText(text: string, shapes: readonly Shape[], key: string): unknown {
  const word = text.trim().toLowerCase();
  const name = shapes.flatMap((shape) => shape.enum ?? []).find((each) => each === word);
  if (name !== undefined || takes(shapes, 'string')) return name ?? text;
  if (takes(shapes, 'boolean') && /^(true|false)$/.test(word)) return word === 'true';
  const number = (HERTZ_KEY.test(key) ? parseHertz : parseNumber)(text);
  return takes(shapes, 'number', 'integer') && Number.isFinite(number) ? number : text;
}

/** What cannot be read as its type stays as it is, for the schema to refuse. */
export function respelt(value: unknown, shapes: readonly Shape[], key = ''): unknown {
  if (typeof value === 'string') return fromText(value, shapes, key);
  if (value instanceof Unquoted) {
    const isText = takes(shapes, 'string') && !takes(shapes, 'number', 'integer', 'boolean');
    return isText ? value.text : value.value;
  }
  if (value === null || typeof value !== 'object' || shapes.length === 0) return value;
  if (Array.isArray(value)) {
    return value.map((item, k) => respelt(item, shapesUnder(shapes, k), key));
  }
  return Object.fromEntries(
    Object.entries(value).map(([name, item]) => [
      name,
      respelt(item, shapesUnder(shapes, name), name),
    ]),
  );
}
