// Times several callers in one page or process. They take turns in short batches, so a slow spell of the machine hits
// them alike, and the ratio of two neighbouring batches is steadier than either time.

import { startCaller } from './round-trips.mjs';
import { median } from './statistics.mjs';

const WARM_ROUNDS = 10;

/** For each library, the median of its microseconds for each call, and the median of its ratios to the first library. */
export async function measure({ libraries, inFlight, rounds }) {
  const calls = inFlight === 1 ? 300 : 2000;
  const sides = [];
  for (const library of libraries) sides.push({ ...(await startCaller(library, inFlight)), times: [] });
  for (let round = 0; round < WARM_ROUNDS + rounds; round++) {
    // A batch may pay for the garbage of the one before, so the order changes.
    for (const { timeBatch, times } of round % 2 ? sides : [...sides].reverse()) {
      const time = await timeBatch(calls);
      if (round >= WARM_ROUNDS) times.push(time);
    }
  }
  for (const { stop } of sides) await stop();
  return sides.map(({ times }) => ({
    time: median(times),
    ratio: median(times.map((time, round) => time / sides[0].times[round])),
  }));
}
