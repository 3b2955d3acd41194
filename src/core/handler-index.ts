// Finds a handler among the subscriptions of a name, without searching them all for each `off`.

import type { AnyFunction } from './event-map.js';
import { givenHandler, type EmitterState, type Subscription } from './state.js';

interface Index {
  byHandler: Map<AnyFunction, Subscription[]>;
  /** Entries older than this reading of the clock are in it. */
  clock: number;
}

/** Held weakly, so that an index keeps no handler alive. One that has been collected is made anew. */
const indexes = /* @__PURE__ */ new WeakMap<EmitterState, WeakRef<Map<string, Index>>>();

/** A ring that is shorter is quicker to walk than to index. */
const LONG = 16;

/** The entries of `handler` in the ring of `first`, for the caller to remove. */
export function takeEntries(state: EmitterState, first: Subscription, handler: AnyFunction): Subscription[] {
  // Most find one entry, and an array that is made whole avoids growing.
  let found: Subscription[] | undefined;
  for (let entry = first, length = 0; length < LONG; length++) {
    if (givenHandler(entry) === handler) found = found?.concat(entry) ?? [entry];
    entry = entry.next;
    if (entry === first) return found ?? [];
  }
  const byName = indexes.get(state)?.deref() ?? new Map<string, Index>();
  if (!byName.size) indexes.set(state, new WeakRef(byName));
  const index: Index = byName.get(first.name) ?? { byHandler: new Map(), clock: 0 };
  const { byHandler } = index;
  byName.set(first.name, index);
  for (let entry = first.previous; entry.order >= index.clock; entry = entry.previous) {
    const given = givenHandler(entry);
    if (!byHandler.get(given)?.push(entry)) byHandler.set(given, [entry]);
    if (entry === first) break;
  }
  index.clock = state.clock;
  const entries = byHandler.get(handler) ?? [];
  byHandler.delete(handler);
  return entries;
}
