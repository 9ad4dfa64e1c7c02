/** The style sheet's colours, for what is drawn on a canvas. */

const SERIES_COLOURS = 8;
/** Series differ in their dashes too, for those who cannot tell the colours apart. */
const DASHES = [[], [9, 3], [2, 3], [9, 3, 2, 3], [14, 4], [5, 5]];

export const themeColour = (name: string): string =>
  getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();

export const seriesColour = (index: number): string =>
  themeColour(`series-${index % SERIES_COLOURS}`);

export const seriesDash = (index: number): number[] => DASHES[index % DASHES.length];

export type Theme = 'auto' | 'light' | 'dark';

const systemIsDark = matchMedia('(prefers-color-scheme: dark)');
const listeners: (() => void)[] = [];
let chosen: Theme = 'auto';

export function setTheme(theme: Theme): void {
  chosen = theme;
  const automatic = systemIsDark.matches ? 'dark' : 'light';
  document.documentElement.dataset.theme = theme === 'auto' ? automatic : theme;
  for (const listener of listeners) listener();
}

export function onThemeChange(listener: () => void): void {
  listeners.push(listener);
}

systemIsDark.addEventListener('change', () => setTheme(chosen));
setTheme(chosen);
