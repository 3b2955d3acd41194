// Times one library in one scenario. It runs in a process or page that does nothing else.

import { takeCount } from './handlers.mjs';
import { FLOOR, libraries } from './libraries.mjs';
import { scenarios } from './scenarios.mjs';
import { median } from './statistics.mjs';

const BATCH_MS = 30;
const WARM_UP_BATCHES = 4;
const BATCHES = 5;

/** Nanoseconds for each operation. */
export async function measure({ library, scenario, options }) {
  const { setUp, hasPatterns = false, ...defaults } = scenarios[scenario];
  const adapter = library === FLOOR ? undefined : await libraries[library].load(hasPatterns);
  const work = setUp(adapter, { ...defaults, ...options });

  const timeOnce = (operations) => {
    work.prepare?.();
    const start = performance.now();
    const expected = work.run(operations);
    const elapsed = performance.now() - start;
    const calls = takeCount();
    if (calls !== expected) throw new Error(`${library} made ${calls} calls in ${scenario}, not ${expected}`);
    return elapsed;
  };

  let operations = work.operations ?? work.step ?? 64;
  if (!work.operations) while (timeOnce(operations) < BATCH_MS / 2) operations *= 2;
  const batch = () => {
    let [elapsed, done] = [0, 0];
    for (; elapsed < (work.prepare ? BATCH_MS / 6 : BATCH_MS); done += operations) elapsed += timeOnce(operations);
    return (elapsed * 1e6) / done;
  };
  return median(Array.from({ length: WARM_UP_BATCHES + BATCHES }, batch).slice(WARM_UP_BATCHES));
}
