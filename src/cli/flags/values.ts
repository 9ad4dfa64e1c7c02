/** Parsers for the values of flags. Commander adds the flag's name and what came. */
import { InvalidArgumentError } from 'commander';
import type { z } from 'zod';

function parserFor(min: number, max: number, whole: boolean): (text: string) => number {
  return (text) => {
    const value = text.trim() === '' ? NaN : Number(text);
    if (value >= min && value <= max && (!whole || Number.isInteger(value))) return value;
    throw new InvalidArgumentError(
      `Expected a ${whole ? 'whole ' : ''}number from ${min} to ${max}.`,
    );
  };
}

export const numberIn = (min: number, max: number): ((text: string) => number) =>
  parserFor(min, max, false);

export const integerIn = (min: number, max: number): ((text: string) => number) =>
  parserFor(min, max, true);

/** Text that a field of the configuration file would accept. */
export function checkedBy(field: z.ZodType<string | undefined>): (text: string) => string {
  return (text) => {
    const { error } = field.safeParse(text);
    if (error) throw new InvalidArgumentError(`${error.issues[0].message}.`);
    return text;
  };
}

/** Values with commas between them. */
export function listOf<T>(parse: (text: string) => T): (text: string) => T[] {
  return (text) => text.split(',').map(parse);
}
