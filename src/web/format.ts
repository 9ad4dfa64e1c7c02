/** How numbers read, alike on the live page, in reports and in the terminal. */

/** A level or an angle, with a true minus sign, or a dash for none. */
export function fixedText(value: number | null | undefined, digits = 1): string {
  if (value === null || value === undefined) return '–';
  return (Number(value.toFixed(digits)) + 0).toFixed(digits).replace('-', '−');
}

/** Always with its sign, which tells the side. */
export function azimuthText(azimuthDeg: number | null, digits = 1): string {
  if (azimuthDeg === null) return '–';
  return `${Number(azimuthDeg.toFixed(digits)) > 0 ? '+' : ''}${fixedText(azimuthDeg, digits)}°`;
}

/** Three digits, as on a compass. */
export function bearingText(bearingDeg: number): string {
  return `${String(((Math.round(bearingDeg) % 360) + 360) % 360).padStart(3, '0')}°`;
}

export function durationText(seconds: number): string {
  if (seconds < 120) return `${Math.floor(Math.max(0, seconds))} s`;
  if (seconds < 7200) return `${Math.floor(seconds / 60)} min`;
  if (seconds < 172_800) return `${Math.floor(seconds / 3600)} h`;
  return `${Math.floor(seconds / 86_400)} days`;
}

/** Seconds as the plots count them, and for a long run as a clock would show them too. */
export function clockText(seconds: number): string {
  if (seconds < 120) return `${fixedText(seconds)} s`;
  const two = (count: number): string => String(Math.floor(count) % 60).padStart(2, '0');
  return `${fixedText(seconds)} s (${Math.floor(seconds / 3600)}:${two(seconds / 60)}:${two(seconds)})`;
}

/** Not `toLocaleString`, whose first call loads locale data for tens of milliseconds. */
export const countText = (count: number): string =>
  String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ',');
