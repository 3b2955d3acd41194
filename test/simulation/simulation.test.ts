// Seeded networks in virtual time, through the public API. SEED is the first seed, and RUNS is how many follow it.

import { expect, test } from 'vitest';
import { planFor } from './plan.js';
import { judge, storyOf } from './story.js';

const FIRST = Number(process.env.SEED ?? 0);
const RUNS = Number(process.env.RUNS ?? 1500);

test(`links keep their guarantees on ${RUNS} random networks`, { timeout: 60_000 + RUNS * 100 }, async () => {
  const outcomes = new Set();
  for (let seed = FIRST; seed < FIRST + RUNS; seed++) {
    const plan = planFor(seed);
    const { history, breach } = await judge(plan);
    if (breach) expect.fail(await storyOf(plan, breach.check));
    for (const { outcome, stream, items } of history.messages) {
      if (!stream) outcomes.add(outcome);
      else if (items.length) outcomes.add(`items, then ${outcome}`);
    }
  }
  // A simulation in which nothing happens would keep every guarantee too.
  const ofCommands = ['done', 'aborted', 'error', 'E_JOB', 'NO_HANDLER', 'TIMEOUT', 'CLOSED'];
  const ofStreams = ['done', 'aborted', 'unsendable item', 'E_STREAM', 'TIMEOUT', 'CLOSED'];
  const expected = RUNS < 1000 ? [undefined] : [...ofCommands, ...ofStreams.map((end) => `items, then ${end}`)];
  expect([...outcomes]).toEqual(expect.arrayContaining(expected));
});
