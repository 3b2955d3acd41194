// A registry, as the drop-ins' originals name and clear their handlers.

import { firstEntries, listFrom, remove, type Entry, type Registry } from '../../core/registry.js';

/** A name as the property key that the originals make of it: 7 is '7', and a symbol is itself. */
export const toKey = (name: unknown): string =>
  (typeof name === 'string' || typeof name === 'symbol' ? name : String(name)) as string;

export const allEntries = <Details>(registry: Registry<Details>): Entry<Details>[] =>
  firstEntries(registry).flatMap((first) => listFrom(first));

/** Removes `entries`, or every one. */
export function removeAll<Details>(registry: Registry<Details>, entries = allEntries(registry)): void {
  for (const entry of entries) remove(registry, entry);
}
