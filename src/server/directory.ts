// Finds the clients whose list matches a name, without looking at the others.

import { isPattern } from '../core/patterns.js';
import { add, createRegistry, match, remove, type Entry } from '../core/registry.js';

/** All the items that have one particular name or pattern in their lists. */
interface Listing<Item> {
  isPattern: boolean;
  /**
   * How many times each item lists the name or pattern. A client's own list and its rooms may have the same pattern.
   */
  items: Map<Item, number>;
}

function ignore(): void {}

export class Directory<Item> {
  private readonly registry = createRegistry<Listing<Item>>();

  add(patterns: readonly string[], item: Item): void {
    for (const pattern of patterns) {
      const { details } = this.registry.lists[pattern] ?? this.list(pattern);
      details.items.set(item, (details.items.get(item) ?? 0) + 1);
    }
  }

  remove(patterns: readonly string[], item: Item): void {
    for (const pattern of patterns) {
      const entry = this.registry.lists[pattern];
      if (!entry) continue;
      const { items } = entry.details;
      const count = items.get(item) ?? 0;
      if (count > 1) items.set(item, count - 1);
      else items.delete(item);
      if (items.size === 0) remove(this.registry, entry);
    }
  }

  /** Whether the list of this item matches the name. */
  has(name: string, item: Item): boolean {
    for (const { details } of match(this.registry, name)) if (details.items.has(item)) return true;
    return false;
  }

  hasAny(name: string): boolean {
    return match(this.registry, name).length > 0;
  }

  /** Each item whose list matches the name, once. */
  matching(name: string): Item[] {
    const entries = match(this.registry, name);
    if (entries.length === 1) return [...entries[0].details.items.keys()];
    return [...new Set(entries.flatMap(({ details }) => [...details.items.keys()]))];
  }

  private list(pattern: string): Entry<Listing<Item>> {
    return add(this.registry, pattern, ignore, { isPattern: isPattern(pattern), items: new Map() });
  }
}
