// Seeded networks in virtual time, through the public API. SEED is the first seed, and RUNS is how many follow it.

import { expect, test } from 'vitest';
import { withLeaves } from './leaves.js';
import { planFor } from './plan.js';
import { judge, storyOf } from './story.js';

const FIRST = Number(process.env.SEED ?? 0);
const RUNS = Number(process.env.RUNS ?? 1500);
const LEAF_RUNS = Number(process.env.RUNS ?? 140);

/** Runs a series of seeds, and gives the outcomes of the messages whose origin `counts`. */
async function explore(runs, planOf, counts) {
  const outcomes = new Set();
  for (let seed = FIRST; seed < FIRST + runs; seed++) {
    const plan = planOf(seed);
    const { history, breach } = await judge(plan);
    if (breach) expect.fail(await storyOf(plan, breach.check));
    for (const { outcome, stream, items } of history.messages.filter(({ origin }) => counts(plan.nodes[origin]))) {
      if (!stream) outcomes.add(outcome);
      else if (items.length) outcomes.add(`items, then ${outcome}`);
    }
  }
  return outcomes;
}

// A simulation in which nothing happens would keep every guarantee too.
const ofCommands = ['done', 'aborted', 'error', 'E_JOB', 'NO_HANDLER', 'TIMEOUT', 'CLOSED'];
const ofStreams = ['done', 'aborted', 'unsendable item', 'E_STREAM', 'TIMEOUT', 'CLOSED'];
const everyOutcome = [...ofCommands, ...ofStreams.map((end) => `items, then ${end}`)];

test(`links keep their guarantees on ${RUNS} random networks`, { timeout: 60_000 + RUNS * 100 }, async () => {
  const outcomes = await explore(RUNS, planFor, () => true);
  const expected = RUNS < 1000 ? [undefined] : everyOutcome;
  expect([...outcomes]).toEqual(expect.arrayContaining(expected));
});

test(`direct leaves keep them on ${LEAF_RUNS} random networks`, { timeout: 60_000 + LEAF_RUNS * 100 }, async () => {
  const planOf = (seed) => withLeaves(planFor(seed));
  const outcomes = await explore(LEAF_RUNS, planOf, ({ isLeaf }) => isLeaf);
  const expected = LEAF_RUNS < 1000 ? [...ofCommands, 'items, then done'] : everyOutcome;
  expect([...outcomes]).toEqual(expect.arrayContaining(LEAF_RUNS < 140 ? [] : expected));
});

test.each([
  [278, "a ring brings a child's event back to its parent"],
  [2110, 'a value is retained while the peer is away'],
])('a direct leaf keeps them with seed %i, where %s', async (seed) => {
  expect((await judge(withLeaves(planFor(seed)))).breach).toBeUndefined();
});
