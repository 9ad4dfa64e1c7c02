import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    // Many tests start real processes; the limits only have to catch a hang.
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
});
