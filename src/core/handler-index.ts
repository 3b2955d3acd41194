// Finds a handler among the subscriptions of a name, without searching them all for each `off`.

import { listFrom, type AnyFunction } from './registry.js';
import { givenHandler, type EmitterState, type Subscription } from './state.js';

interface Index {
  byHandler: Map<AnyFunction, Subscription[]>;
  /** Entries older than this reading of the clock are in it. */
  clock: number;
}

/** Held weakly, so that an index keeps no handler alive. One that has been collected is made anew. */
const indexes = /* @__PURE__ */ new WeakMap<EmitterState, WeakRef<Map<string, Index>>>();

function isShort(first: Subscription): boolean {
  let entry = first.next;
  for (let length = 1; length < 16 && entry !== first; length++) entry = entry.next;
  return entry === first;
}

/** The entries of `handler` in the ring of `first`, for the caller to remove. */
export function takeEntries(state: EmitterState, first: Subscription, handler: AnyFunction): Subscription[] {
  if (isShort(first)) return listFrom(first).filter((entry) => givenHandler(entry) === handler);
  let byName = indexes.get(state)?.deref();
  if (!byName) indexes.set(state, new WeakRef((byName = new Map<string, Index>())));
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
