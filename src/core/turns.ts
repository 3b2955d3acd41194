// Picks one handler of several, each in turn.

import type { Entry, Registry } from './registry.js';

/** The entry that had the last turn, by the ring's first entry. */
const lastTurns = /* @__PURE__ */ new WeakMap<object, Entry<never>>();

export function inTurn<Details>({ lists }: Registry<Details>, name: string): Entry<Details> | undefined {
  const first = lists[name];
  if (!first) return undefined;
  const last = lastTurns.get(first);
  const next = last?.handler ? last.next : first;
  lastTurns.set(first, next as Entry<never>);
  return next;
}
