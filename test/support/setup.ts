import fc from 'fast-check';
import { afterEach, vi } from 'vitest';

// SEED and RUNS explore further than the fixed, quick run that CI makes.
fc.configureGlobal({ seed: Number(process.env.SEED ?? 20_260_101), numRuns: Number(process.env.RUNS ?? 300) });

afterEach(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
});
