import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    setupFiles: ['test/support/setup.ts'],
    execArgv: ['--expose-gc'],
    expect: { requireAssertions: true },
    testTimeout: 60_000,
  },
});
