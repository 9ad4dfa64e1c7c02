/** The Chebyshev polynomial of a given order, inside and outside −1..1. */
function chebyshev(order: number, x: number): number {
  if (Math.abs(x) <= 1) return Math.cos(order * Math.acos(x));
  return Math.sign(x) ** order * Math.cosh(order * Math.acosh(Math.abs(x)));
}

/**
 * Dolph-Chebyshev amplitudes, the largest being 1: the narrowest beam of an evenly spaced line
 * whose sidelobes all lie `sidelobeDb` below the peak.
 */
export function chebyshevTaper(antennas: number, sidelobeDb: number): number[] {
  if (antennas < 3) return new Array<number>(antennas).fill(1);
  const order = antennas - 1;
  const stretch = Math.cosh(Math.acosh(10 ** (sidelobeDb / 20)) / order);
  // The pattern is T(stretch·cos(ψ/2)); its inverse Fourier transform gives the elements.
  const amplitudes = Array.from({ length: antennas }, (_, k) => {
    let sum = 0;
    for (let n = 0; n < antennas; n++) {
      const psi = (2 * Math.PI * n) / antennas;
      sum += chebyshev(order, stretch * Math.cos(psi / 2)) * Math.cos(psi * (k - order / 2));
    }
    return sum;
  });
  const peak = Math.max(...amplitudes);
  return amplitudes.map((amplitude) => amplitude / peak);
}
