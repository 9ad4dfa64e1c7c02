/** Parsers for the values of flags. Commander adds the flag's name and what came. */
import { InvalidArgumentError, type Option } from 'commander';
import type { z } from 'zod';
import { parseHertz, parseNumber } from '../../text/numbers.js';

type Parser = (text: string) => number;

function parserFor(min: number, max: number, parse: Parser, noun: string, hint = ''): Parser {
  return (text) => {
    const value = parse(text);
    if (value >= min && value <= max) return value;
    throw new InvalidArgumentError(`Expected ${noun} from ${min} to ${max}${hint}.`);
  };
}

const parseWhole: Parser = (text) => (Number.isInteger(parseNumber(text)) ? Number(text) : NaN);

export const numberIn = (min: number, max: number): Parser =>
  parserFor(min, max, parseNumber, 'a number');

export const integerIn = (min: number, max: number): Parser =>
  parserFor(min, max, parseWhole, 'a whole number');

/** For every frequency and sample rate. */
export const hertzIn = (min: number, max: number): Parser =>
  parserFor(min, max, parseHertz, 'a number', ' Hz, which may end in k, M or G');

/** Lets an option's choices be given in capitals too. */
export function anyCase(option: Option): Option {
  const choose = option.parseArg!.bind(option);
  return option.argParser((text, previous) => choose(text.toLowerCase(), previous));
}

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
