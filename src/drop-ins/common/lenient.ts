// Subscriptions that still run for the event during which they are removed, as in mbus, eve and Observable.

import { checkHandler } from '../../core/checks.js';
import type { AnyFunction } from '../../core/event-map.js';
import { add, type Entry, type Placement, type Registry } from '../../core/registry.js';
import { removeAll } from './entries.js';

export interface Lenient extends Placement {
  /** The handler again, since removal clears the entry's own. */
  handler: AnyFunction;
  /** On a `once`, the entries that end together when one of them runs; empty after that. */
  once: Entry<Lenient>[] | undefined;
}

export function addLenient(registry: Registry<Lenient>, name: string, handler: AnyFunction, once: boolean): void {
  checkHandler(handler, name);
  const entry = add(registry, name, handler, { handler, once: undefined });
  if (once) entry.details.once = [entry];
}

/** The handler to run now, or nothing for a `once` that has run already. */
export function claim(registry: Registry<Lenient>, { details }: Entry<Lenient>): AnyFunction | undefined {
  if (details.once !== undefined) {
    if (!details.once.length) return undefined;
    removeAll(registry, details.once.splice(0));
  }
  return details.handler;
}

/** eve and mbus call a `once` from a sloppy-mode function, which makes its `this` an object. */
export const thisFor = ({ details }: Entry<Lenient>, scope: unknown): unknown =>
  details.once ? Object(scope ?? globalThis) : scope;
