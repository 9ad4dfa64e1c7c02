/** Tables 6.1 to 6.6 of the thesis: what MDP gained and lost there, in dB. */
import type { CASES } from '../simulation/scenario.js';

export interface PublishedTable {
  readonly model: 'tu' | 'bu';
  readonly distanceM: number;
  readonly case: (typeof CASES)[number];
  /** By C/I: below −10 dB, each 2 dB up to 10, above 10, and in some tables above 4. */
  readonly gainDb: readonly number[];
  readonly lossDb: readonly number[];
}

// prettier-ignore
export const PUBLISHED_TABLES: readonly PublishedTable[] = [
  { model: 'tu', distanceM: 2000, case: 'fhs',
    gainDb: [-3.5, 8.1, 7.9, 7.8, 7.7, 7.8, 7.9, 7.8, 7.9, 7.9, 7.9, 8, 7.9],
    lossDb: [12, 0.16, 0.25, 0.26, 0.29, 0.21, 0.18, 0.18, 0.12, 0.2, 0.28, 0.17, 0.19] },
  { model: 'tu', distanceM: 2000, case: 'fhu',
    gainDb: [-2.2, 8.1, 8, 7.6, 7.6, 7.8, 7.8, 7.7, 7.8, 7.9, 8, 8, 7.9],
    lossDb: [11, 0.28, 0.17, 0.41, 0.4, 0.2, 0.32, 0.27, 0.2, 0.26, 0.18, 0.23, 0.22] },
  { model: 'tu', distanceM: 2000, case: 'ffs',
    gainDb: [-10, -3.8, -3.3, -0.69, 7.3, 7.6, 7.7, 7.6, 8, 7.9, 8, 7.9],
    lossDb: [19, 12, 11, 8.7, 0.81, 0.38, 0.32, 0.42, 0.13, 0.27, 0.083, 0.29] },
  { model: 'tu', distanceM: 2000, case: 'ffu',
    gainDb: [-7.5, -5.6, -2.6, 2.8, 5.8, 7.7, 7.8, 7.9, 7.8, 8, 7.9, 8.1],
    lossDb: [16, 14, 11, 5.2, 2.1, 0.37, 0.3, 0.24, 0.28, 0.19, 0.22, 0.17] },
  { model: 'tu', distanceM: 1000, case: 'fhs',
    gainDb: [5.6, 6.5, 5.8, 6.4, 6.4, 6.5, 6.1, 6, 5.8, 5.9, 6.6, 6.2, 6],
    lossDb: [0.37, 0.25, 0.35, 0.31, 0.39, 0.49, 0.41, 0.6, 0.63, 0.28, 0.19, 0.5, 0.45] },
  { model: 'tu', distanceM: 1000, case: 'fhu',
    gainDb: [5.7, 6.3, 5.9, 6.4, 6.4, 6.6, 6.2, 6, 5.8, 5.9, 6.2, 6.2, 6],
    lossDb: [0.23, 0.31, 0.35, 0.31, 0.43, 0.45, 0.32, 0.59, 0.59, 0.29, 0.43, 0.49, 0.45] },
  { model: 'tu', distanceM: 1000, case: 'ffs',
    gainDb: [-8.5, -6.3, -6.2, -3.2, -1.1, 6.9, 6.7, 6.7, 7, 7.3, 7.2, 7.1],
    lossDb: [16, 14, 14, 11, 8.6, 0.46, 0.76, 0.56, 0.28, 0.38, 0.62, 0.21] },
  { model: 'tu', distanceM: 1000, case: 'ffu',
    gainDb: [-8.1, -8.4, -6, -2.1, 1.1, 6.2, 6.2, 5.9, 6.1, 6.2, 6.9, 6.1],
    lossDb: [15, 15, 13, 8.8, 5.4, 0.41, 0.39, 0.34, 0.24, 0.34, 0.27, 0.25] },
  { model: 'bu', distanceM: 2000, case: 'fhs',
    gainDb: [5.9, 5.8, 6, 5.9, 6.3, 6.6, 6.7, 6.1, 7.1, 7, 7.5, 7.5, 7.2],
    lossDb: [0.057, 1, 0.71, 0.57, 0.49, 0.5, 0.43, 0.71, 0.21, 0.25, 0.24, 0.28, 0.24] },
  { model: 'bu', distanceM: 2000, case: 'fhu',
    gainDb: [5.9, 5.7, 5.9, 6, 6.3, 6.6, 6.7, 6.2, 7.1, 7, 7.5, 7.5, 7.2],
    lossDb: [0.057, 1.1, 0.82, 0.41, 0.47, 0.49, 0.4, 0.59, 0.23, 0.25, 0.27, 0.28, 0.25] },
  { model: 'bu', distanceM: 2000, case: 'ffs',
    gainDb: [-4.5, -4.6, -3.3, -0.36, 4.8, 5.9, 6.3, 6.7, 7.2, 7.3, 6.6, 7.5],
    lossDb: [11, 11, 9.9, 7.2, 2.3, 1, 0.51, 0.57, 0.25, 0.24, 0.65, 0.29] },
  { model: 'bu', distanceM: 2000, case: 'ffu',
    gainDb: [-3.2, -2.1, 1.9, 6.1, 6.4, 6.4, 6.3, 6.7, 7.2, 7, 7.4, 7.5],
    lossDb: [9.8, 8.8, 4.8, 0.8, 0.6, 0.62, 0.61, 0.49, 0.21, 0.38, 0.28, 0.31] },
];
