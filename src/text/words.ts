/** The spelling of keys, and counts in sentences. */

export const snakeCase = (key: string): string => key.replace(/[A-Z]/g, '_$&').toLowerCase();

export const camelCase = (key: string): string =>
  key.replace(/_([a-z])/g, (_, letter: string) => letter.toUpperCase());

/** "1 channel", "2 channels". */
export const counted = (count: number, noun: string): string =>
  `${count} ${noun}${count === 1 ? '' : 's'}`;

const VALUES_LISTED = 12;

/** "1, 2, 5" in rising order, ending in "and 20 more" if there are many. */
export function listed(values: Iterable<number>): string {
  const sorted = [...values].sort((a, b) => a - b);
  const more = sorted.length - VALUES_LISTED;
  return sorted.slice(0, VALUES_LISTED).join(', ') + (more > 0 ? ` and ${more} more` : '');
}
