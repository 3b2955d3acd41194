// Seeded runs of users, tabs and rooms in virtual time. SEED is the first seed, and RUNS is how many follow it.

import { expect, test } from 'vitest';
import { CHECKS } from './checks.js';
import { planFor, withDirectUsers } from './plan.js';
import { run } from './run.js';

const FIRST = Number(process.env.SEED ?? 0);
const RUNS = Number(process.env.RUNS ?? 600);
const DIRECT_RUNS = Number(process.env.RUNS ?? 200);

/** Drops each deed without which the check still fails, and tells what is left. */
async function storyOf(plan, check) {
  for (const action of plan.script.toReversed()) {
    const shorter = { ...plan, script: plan.script.filter((other) => other !== action) };
    if (!check(await run(shorter)).next().done) plan = shorter;
  }
  const history = await run(plan);
  return [`Seed ${plan.seed}: ${check(history).next().value}`, JSON.stringify(plan.users), ...history.story].join('\n');
}

/** Runs a series of seeds, and gives all that has happened to the tabs that `counts`. */
async function explore(runs, planOf, counts) {
  const seen = new Set();
  for (let seed = FIRST; seed < FIRST + runs; seed++) {
    const history = await run(planOf(seed));
    const broken = CHECKS.find((check) => !check(history).next().done);
    if (broken) expect.fail(await storyOf(history.plan, broken));
    for (const { deed, outcome } of history.messages.filter(counts)) seen.add(`${deed} ${outcome}`);
    for (const { admissions, cause } of history.joins.filter(counts))
      seen.add(`${Math.min(admissions.length, 2)} joins ${cause?.code}`);
  }
  return seen;
}

// A simulation in which nothing happens would keep every guarantee too.
const ofCommands = ['send done', 'send CLOSED', 'send NO_HANDLER', 'read done', 'read DENIED'];
const ofJoins = ['0 joins DENIED', '0 joins CLOSED', '1 joins DENIED', '2 joins undefined'];

test(`rooms and shared sockets keep their guarantees in ${RUNS} runs`, { timeout: 60_000 + RUNS * 100 }, async () => {
  const seen = await explore(RUNS, planFor, () => true);
  expect([...seen]).toEqual(expect.arrayContaining(RUNS < 500 ? [] : [...ofCommands, ...ofJoins]));
});

test(`direct clients keep them in ${DIRECT_RUNS} runs`, { timeout: 60_000 + DIRECT_RUNS * 100 }, async () => {
  const planOf = (seed) => withDirectUsers(planFor(seed));
  const seen = await explore(DIRECT_RUNS, planOf, ({ tab }) => tab?.isDirect);
  // The rarest of these need more runs than the default.
  const expected =
    DIRECT_RUNS < 2000
      ? ['send done', 'read done', '0 joins DENIED', '2 joins undefined']
      : [...ofCommands, ...ofJoins];
  expect([...seen]).toEqual(expect.arrayContaining(DIRECT_RUNS < 200 ? [] : expected));
});
