import type { StoredArray } from './stored-array.js';

/** How the names of a real and an imaginary part end. */
const ENDINGS = Object.entries({ i: 'q', re: 'im', real: 'imag' });

/** Variables such as I and Q, or rx_re and rx_im, as complex arrays named after the first. */
export function pairedParts(arrays: readonly StoredArray[]): StoredArray[] {
  const reals = new Map(
    arrays.filter(({ datatype }) => !datatype.complex).map((a) => [a.name.toLowerCase(), a]),
  );
  const formOf = (array?: StoredArray): string =>
    String([array?.shape, array?.columnMajor, array?.datatype.name]);
  return [...reals].flatMap(([name, real]) =>
    ENDINGS.flatMap(([first, second]): StoredArray[] => {
      const imaginary = name.endsWith(first) && reals.get(name.slice(0, -first.length) + second);
      if (!imaginary || formOf(imaginary) !== formOf(real)) return [];
      const open: StoredArray['open'] = async () => {
        const [i, q] = [await real.open(), await imaginary.open()];
        return {
          elements: Math.min(i.elements, q.elements),
          read: (...range) => ({ ...i.read(...range), imaginary: q.read(...range).values }),
        };
      };
      return [{ ...real, datatype: { ...real.datatype, complex: true }, open }];
    }),
  );
}
