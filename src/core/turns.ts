// Picks one handler of several, each in turn.

import type { Entry } from './registry.js';

/** For each name's slot, the `order` of the entry that had the last turn. */
const lastTurns = new WeakMap<object, number>();

export function inTurn<Details, Handler>(entries: Entry<Details, Handler>[]): Entry<Details, Handler> | undefined {
  const first = entries.find((entry) => entry.handler);
  if (!first || first.slot.live === 1) return first;
  const last = lastTurns.get(first.slot) ?? -1;
  const next = entries.find((entry) => entry.handler && entry.order > last) ?? first;
  lastTurns.set(first.slot, next.order);
  return next;
}
