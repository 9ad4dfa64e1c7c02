/** Keeps a plot from drawing through a time in which its channel had no bursts. */

export const SILENCE_SECONDS = 2;
/** In a thinned series, a silence must also last so many of the usual steps. */
const SILENT_STEPS = 5;

/** Puts `blank` one usual step inside each end of a silence. */
export function withSilences<T extends object>(
  items: readonly (NoInfer<T> & { readonly seconds: number })[],
  blank: T,
): (T & { readonly seconds: number })[] {
  const steps = items.slice(1).map(({ seconds }, k) => seconds - items[k].seconds);
  // The lower of the middle two, as `median` would average a silence into it.
  const usual = steps.toSorted((a, b) => a - b)[(steps.length - 1) >> 1];
  return items.flatMap((item, k) => {
    if (!(steps[k] > Math.max(SILENCE_SECONDS, SILENT_STEPS * usual))) return [item];
    const ends = [item.seconds + usual, items[k + 1].seconds - usual];
    return [item, ...ends.map((seconds) => ({ ...blank, seconds }))];
  });
}
