// The start of an event's trail, the record of where it has been.

import type { Few, Trail, Wiring } from './wiring.js';

/** A set whose first two items are fields. Most events reach two buses or links at most, and so avoid making a Set. */
export class SmallSet<Item extends object> implements Few<Item> {
  private second: Item | undefined = undefined;
  private rest: Set<Item> | undefined = undefined;

  constructor(private first?: Item) {}

  has(item: Item): boolean {
    return item === this.first || item === this.second || !!this.rest?.has(item);
  }

  /** The item must not be in the set yet. */
  add(item: Item): this {
    if (!this.first) this.first = item;
    else if (!this.second) this.second = item;
    else if (!this.rest) this.rest = new Set([item]);
    else this.rest.add(item);
    return this;
  }

  /** The set must not be empty. */
  [Symbol.iterator](): Iterator<Item> {
    const items = this.second ? [this.first!, this.second, ...(this.rest ?? [])] : [this.first!];
    return items.values();
  }
}

export const startTrail = (origin: Wiring, name: string): Trail => ({
  heard: new SmallSet(),
  origin,
  name,
  outer: undefined,
  place: 0,
  ran: 0,
  isPiped: false,
});
