/** The spelling of keys, and counts in sentences. */

export const snakeCase = (key: string): string => key.replace(/[A-Z]/g, '_$&').toLowerCase();

export const camelCase = (key: string): string =>
  key.replace(/_([a-z])/g, (_, letter: string) => letter.toUpperCase());

/** "1 channel", "2 channels". */
export const counted = (count: number, noun: string): string =>
  `${count} ${noun}${count === 1 ? '' : 's'}`;
