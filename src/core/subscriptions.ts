// An emitter's subscriptions: checking them, their options, and finding them again for `off`.

import { checkHandler, checkName, expected } from './checks.js';
import type { EmitterState, Extras } from './dispatch.js';
import { isPattern } from './patterns.js';
import type { AnyFunction, Entry, Slot } from './registry.js';
import { onAbort } from './signals.js';

/** Options of `on` and `once`. */
export interface SubscribeOptions<Context = unknown> {
  /** The handler's `this`. Default: the emitter. */
  context?: Context;
  /** Higher runs first. Default: 0. */
  priority?: number;
  /** Unsubscribes when aborted. */
  signal?: AbortSignal;
}

type Subscription = Entry<Extras | undefined>;

export function subscribe(
  state: EmitterState,
  name: string | readonly string[],
  handler: AnyFunction,
  options?: SubscribeOptions,
  once?: boolean,
): () => void {
  checkHandler(handler, name);
  if (options || once || typeof name !== 'string' || name.includes('*')) {
    return subscribeAll(state, [name].flat(), handler, options ?? {}, once);
  }
  // The plain case avoids the arrays and closures that options need.
  checkName(name);
  const entry = state.add(name, handler, undefined);
  return () => state.remove(entry);
}

function subscribeAll(
  state: EmitterState,
  names: string[],
  handler: AnyFunction,
  { context, priority = 0, signal }: SubscribeOptions,
  once?: boolean,
): () => void {
  names.forEach(checkName);
  if (priority !== +priority) throw expected('the priority to be a number', priority);
  const stopAll = (): void => stops.forEach((stop) => stop());
  const stops = (signal?.aborted ? [] : names).map((name) => {
    const stop = (): void => {
      release();
      entry.details = undefined;
      state.remove(entry);
    };
    const release = onAbort(signal, stop);
    const named = isPattern(name);
    const entry = state.add(name, handler, { context, named, once: once ? stopAll : undefined, stop }, priority, named);
    return stop;
  });
  return stopAll;
}

export function unsubscribe(state: EmitterState, name?: string, handler?: AnyFunction): void {
  for (const slot of name == null ? state.allSlots() : [state.slots[name]]) {
    for (const entry of slot ? (handler ? takeEntriesOf(slot, handler) : slot.entries) : []) {
      if (entry.details) entry.details.stop();
      else state.remove(entry);
    }
  }
}

/** For each long list that `off` has searched: its entries by handler, as far as `length`. */
const indexes = new WeakMap<Subscription[], { length: number; byHandler: WeakMap<AnyFunction, Subscription[]> }>();

function takeEntriesOf({ entries }: Slot<Extras | undefined>, handler: AnyFunction): Subscription[] {
  if (entries.length < 32) return entries.filter((entry) => entry.handler === handler);
  // The index avoids a search of the whole list for each handler that leaves it.
  const index = indexes.get(entries) ?? { length: 0, byHandler: new WeakMap<AnyFunction, Subscription[]>() };
  indexes.set(entries, index);
  const { byHandler } = index;
  while (index.length < entries.length) {
    const entry = entries[index.length++];
    if (!entry.handler) continue;
    const same = byHandler.get(entry.handler) ?? [];
    same.push(entry);
    byHandler.set(entry.handler, same);
  }
  return byHandler.get(handler)?.splice(0) ?? [];
}
