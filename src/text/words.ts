/** The spelling of keys, and counts in sentences. */

export const snakeCase = (key: string): string => key.replace(/[A-Z]/g, '_$&').toLowerCase();

export const camelCase = (key: string): string =>
  key.replace(/_([a-z])/g, (_, letter: string) => letter.toUpperCase());

/** "1 channel", "2 channels". */
export const counted = (count: number, noun: string): string =>
  `${count} ${noun}${count === 1 ? '' : 's'}`;

/** "a, b, c", ending in "and 20 more" past `most` of them. */
export function firstFew(
  items: readonly (string | number)[],
  most: number,
  between = ', ',
): string {
  const more = items.length - most;
  return items.slice(0, most).join(between) + (more > 0 ? ` and ${more} more` : '');
}

const VALUES_LISTED = 12;

/** "1, 2, 5" in rising order. */
export function listed(values: Iterable<number>): string {
  const sorted = [...values].sort((a, b) => a - b);
  return firstFew(sorted, VALUES_LISTED);
}
