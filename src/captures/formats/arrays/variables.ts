/** The scalars and vectors that lie beside the samples in a file of arrays. */
import { elementsOf, type StoredArray } from './stored-array.js';

export type VectorReader = (start: number, count: number) => ArrayLike<number>;

/** Reads a real scalar or vector. A scalar stands for every row. */
export async function openVector(array: StoredArray): Promise<VectorReader> {
  const length = elementsOf(array.shape);
  const reader = await array.open();
  if (reader.elements < length) throw new Error(`the variable ${array.name} is cut short`);
  const axis = array.shape.indexOf(length);
  return (start, count) =>
    (length === 1 ? reader.read(0, 0, 1) : reader.read(axis, start, count)).values;
}

export function vectorNamed(
  arrays: readonly StoredArray[],
  ...names: string[]
): StoredArray | undefined {
  return arrays.find(
    ({ name, shape, datatype }) =>
      names.includes(name.toLowerCase().replace(/^.*\./, '')) &&
      !datatype.complex &&
      elementsOf(shape) > 0 &&
      shape.filter((length) => length > 1).length <= 1,
  );
}
