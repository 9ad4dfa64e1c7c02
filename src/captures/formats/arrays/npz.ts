import { bytesSource } from '../../bytes/byte-source.js';
import type { ZipMember } from '../../bytes/zip.js';
import { npyArray, readNpyHeader } from './npy.js';
import type { StoredArray } from './stored-array.js';

/** The arrays of numbers in a .npz file. Text and pickled objects are passed over. */
export function npzArrays(members: readonly ZipMember[]): StoredArray[] {
  return members
    .filter(({ name }) => name.endsWith('.npy'))
    .flatMap((member, index, all) => {
      try {
        const header = readNpyHeader(bytesSource(member.head()));
        return npyArray(member.name.slice(0, -4), header, () => member.open()) ?? [];
      } catch (cause) {
        // A cut through the last header leaves the arrays before it whole.
        if (index > 0 && index === all.length - 1) return [];
        throw new Error(`${member.name}: ${(cause as Error).message}`, { cause });
      }
    });
}
