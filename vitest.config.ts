import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { SkipReasons } from './test/support/skip-reasons.js';

/** Their programs follow the clock, and shed or give up if other tests take the processor. */
const LIVE = [
  'test/{daemon,deploy,osmocom,trx,web}/**/*.test.ts',
  'test/{cli/demo,cli/watch,captures/recording}.test.ts',
];

export default defineConfig({
  test: {
    // Many tests start real processes; the limits only have to catch a hang.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    reporters: ['default', new SkipReasons()],
    projects: [
      {
        extends: true,
        test: {
          name: 'computed',
          include: ['test/**/*.test.ts'],
          exclude: LIVE,
          maxWorkers: availableParallelism(),
          sequence: { groupOrder: 0 },
        },
      },
      {
        extends: true,
        test: { name: 'live', include: LIVE, maxWorkers: 1, sequence: { groupOrder: 1 } },
      },
    ],
  },
});
