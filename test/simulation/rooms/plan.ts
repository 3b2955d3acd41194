// What happens in one run with rooms. The seed decides it all.

import { createRandom } from '../random.js';

export const SCRIPT_MS = 6000;

/** One lies within another, so that leaving the one must not take away what the other gives. */
export const ROOMS = ['chat.a', 'chat.b', 'chat.a.side'];

const DEEDS = {
  join: 7,
  leave: 3,
  trigger: 6,
  send: 6,
  read: 1,
  hold: 3,
  write: 2,
  announce: 8,
  putOut: 1,
  cut: 1,
  endTab: 1,
  openTab: 1,
  busy: 1,
};

export function planFor(seed) {
  const random = createRandom(seed);
  const deeds = Object.entries(DEEDS).flatMap(([deed, weight]) => Array(random.chance(0.85) ? weight : 0).fill(deed));
  const users = Array.from({ length: 1 + random.below(3) }, () => ({
    isSharing: random.chance(0.75),
    // The tabs may also be linked to each other, which makes a ring with the leader.
    hasChannel: random.chance(0.2),
    tabs: 1 + random.below(3),
    delay: random.pick(1, 20, 80),
    skew: random.pick(0, 0, 60_000, -60_000),
    denied: ROOMS.filter(() => random.chance(0.15)),
    decisionMs: random.pick(0, 0, 100, 1500),
  }));
  const script = [];
  for (let count = 5 + random.below(25); count > 0; count--) {
    // Deeds come in bursts by one tab, often in one task, which is where the races are.
    const place = { user: random.below(users.length), tab: random.below(3), room: random.pick(...ROOMS) };
    let at = random.chance(0.15) ? 0 : random.below(SCRIPT_MS);
    for (let left = 1 + random.below(4); left > 0; left--) {
      script.push({ ...place, at, deed: random.pick(...deeds), manner: random.below(4) });
      at += random.pick(0, 0, 0, 3, 40);
    }
  }
  return { seed, users, batch: random.chance(0.3), script: script.sort((one, other) => one.at - other.at) };
}

/** Gives some users a direct link. The draws are apart from those of the plan, so the seed keeps its script. */
export function withDirectUsers(plan) {
  const random = createRandom(plan.seed * 43 + 7);
  const first = random.pick(...plan.users);
  const toDirect = (user) => ({ ...user, isDirect: true, isSharing: false });
  return { ...plan, users: plan.users.map((user) => (user === first || random.chance(0.5) ? toDirect(user) : user)) };
}
