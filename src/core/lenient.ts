// Subscriptions that still run for the event during which they are removed, as in mbus, eve and Observable.
// No removed entry stays in their lists, so an event simply runs all of the list that it starts with.

import { checkHandler } from './checks.js';
import type { AnyFunction, Entry, Registry } from './registry.js';

export interface Lenient {
  /** The handler again, since removal clears the entry's own. */
  handler: AnyFunction;
  /** On a `once`, the entries that end together when one of them runs; empty after that. */
  once: Entry<Lenient>[] | undefined;
}

export function addLenient(registry: Registry<Lenient>, name: string, handler: AnyFunction, once: boolean): void {
  checkHandler(handler, name);
  const entry = registry.add(name, handler, { handler, once: undefined });
  if (once) entry.details.once = [entry];
}

export function removeAll(registry: Registry<Lenient>, entries: Entry<Lenient>[]): void {
  for (const entry of entries) registry.remove(entry);
  for (const { slot } of entries) if (slot.live < slot.entries.length) registry.compact(slot);
}

/** The handler to run now, or nothing for a `once` that has run already. */
export function claim(registry: Registry<Lenient>, { details }: Entry<Lenient>): AnyFunction | undefined {
  if (details.once) {
    if (!details.once.length) return undefined;
    removeAll(registry, details.once.splice(0));
  }
  return details.handler;
}

/** eve and mbus call a `once` from a sloppy-mode function, which makes its `this` an object. */
export const thisFor = ({ details }: Entry<Lenient>, scope: unknown): unknown =>
  details.once ? Object(scope ?? globalThis) : scope;
