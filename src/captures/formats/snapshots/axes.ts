/** Works out which axes of a user's array count records, and which are selected from. */
import { MAX_ANTENNAS } from '../../../array/geometry.js';
import type { CaptureOptions } from '../../capture.js';
import { assignments, chooseAmong, describeArrays, prefer } from '../arrays/axes.js';
import { describeShape, elementsOf, type StoredArray } from '../arrays/stored-array.js';

/** A number selects that index. A `channel` axis counts records too, and labels them. */
export type Role = 'record' | 'channel' | 'antenna' | 'iq' | number;

export interface RecordReading {
  readonly array: StoredArray;
  /** One for each axis. */
  readonly roles: readonly Role[];
}

/** Any word that has no other meaning names records: sample, frame, subcarrier. */
export function roleOf(name: string): Role {
  const index = /^(?:[^=]*=)?\s*(\d+)$/.exec(name)?.[1];
  if (index !== undefined) return Number(index);
  if (!/^[\p{L}_]+$/u.test(name)) {
    throw new Error(`--axes: expected a name, or an index from 0 such as row=2, got "${name}"`);
  }
  if (name === 'antenna' || name === 'element') return 'antenna';
  return name === 'iq' || name === 'channel' ? name : 'record';
}

export const lengthOf = ({ array, roles }: RecordReading, role: Role): number =>
  array.shape[roles.indexOf(role)] ?? 1;

/** Roles go to all axes, or to those longer than 1. */
function reading(array: StoredArray, given: readonly Role[]): RecordReading[] {
  const { shape, datatype } = array;
  const named = [...shape.keys()].filter((k) => given.length === shape.length || shape[k] !== 1);
  if (named.length !== given.length || elementsOf(shape) === 0) return [];
  const read = { array, roles: shape.map((_, k) => given[named.indexOf(k)] ?? 0) };
  const paired = datatype.complex ? !given.includes('iq') : lengthOf(read, 'iq') === 2;
  return paired && lengthOf(read, 'antenna') <= MAX_ANTENNAS ? [read] : [];
}

/** Each place that the antennas, and I and Q, may have. The other axes count records. */
function guesses(array: StoredArray): RecordReading[] {
  const table = array.shape[1] > 1 ? reading(array, ['record', 'antenna']) : [];
  if (array.shape.length === 2 && array.shape[0] === 1 && table.length > 0) return table;
  const long = [...array.shape.keys()].filter((k) => array.shape[k] !== 1);
  const parts: Role[] = array.datatype.complex ? [] : ['iq'];
  const roles: Role[] = long.length > parts.length + 1 ? ['antenna', ...parts] : parts;
  return [...assignments(long, roles.length)].flatMap((places) =>
    reading(
      array,
      long.map((axis) => roles[places.indexOf(axis)] ?? 'record'),
    ),
  );
}

function checkedRoles(names: readonly string[]): Role[] {
  const roles = names.map(roleOf);
  for (const role of ['antenna', 'iq', 'channel'] as const) {
    if (roles.indexOf(role) === roles.lastIndexOf(role)) continue;
    throw new Error(`--axes: expected at most one axis of ${role}, got ${names.join(',')}`);
  }
  return roles;
}

export const describeRoles = ({ array, roles }: RecordReading): string =>
  roles.filter((role, k) => role !== 0 || array.shape[k] !== 1).join(',');

/** [record][antenna] and [record][antenna][I, Q] need no flag, however few the records are. */
const isUsual = (read: RecordReading): boolean =>
  /^record,antenna(,iq)?$/.test(describeRoles(read));

/** The one array and meaning of its axes that fits. Otherwise the error lists the choices. */
export function chooseRecords(
  arrays: readonly StoredArray[],
  options: CaptureOptions,
): RecordReading {
  const given = options.axes && checkedRoles(options.axes);
  const { antennas } = options;
  const chosen = chooseAmong(arrays, options, describeRoles, (named) => {
    const each = named.flatMap((array) => {
      const all = given ? reading(array, given) : guesses(array);
      const fitting = all.filter((read) => !antennas || lengthOf(read, 'antenna') === antennas);
      return prefer(fitting, isUsual);
    });
    if (each.length > 0) {
      return prefer(
        each,
        ({ array, roles }) => array.datatype.complex || roles.includes('antenna'),
        ({ roles }) => roles.includes('antenna'),
      );
    }
    throw new Error(
      `expected complex values (or an axis of 2 for I and Q) with an axis of ` +
        `${antennas ?? `at most ${MAX_ANTENNAS}`} antennas; got ${describeArrays(named)}. ` +
        'Give --axes a name or an index for each axis, such as --axes 0,antenna,record',
    );
  });
  const { shape } = chosen.array;
  chosen.roles.forEach((role, k) => {
    if (typeof role !== 'number' || role < shape[k]) return;
    const range = `0 to ${shape[k] - 1} for an axis of ${describeShape(shape)}`;
    throw new Error(`--axes: expected an index of ${range}, got ${role}`);
  });
  return chosen;
}
