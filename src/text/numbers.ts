/** Numbers as people type them. Each parser gives NaN for anything else. */

const HERTZ = /^([+-]?(?:\d+(?:\.\d*)?|\.\d+))(?:e([+-]?\d+))? ?([kmg]?)(?:hz|s\/s|sps)?$/i;
const EXPONENTS: Record<string, number> = { '': 0, k: 3, m: 6, g: 9 };

export const parseNumber = (text: string): number => (text.trim() === '' ? NaN : Number(text));

/** A frequency or a sample rate: `1e6`, `500k`, `902.4 MHz` or `1 MS/s`. Nothing is in millihertz. */
export function parseHertz(text: string): number {
  const match = HERTZ.exec(text.trim());
  if (!match) return parseNumber(text);
  const [, digits, exponent = '0', prefix] = match;
  // Multiplying would round twice, and turn 1.001M into 1000999.9999999999.
  return Number(`${digits}e${Number(exponent) + EXPONENTS[prefix.toLowerCase()]}`);
}
