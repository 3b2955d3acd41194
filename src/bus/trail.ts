// The start of an event's trail.

import type { Few, Trail, Wiring } from './wiring.js';

/** Most events reach two buses or links at most, and those avoid the cost of a Set. */
export class SmallSet<Item extends object> implements Few<Item> {
  private second: Item | undefined = undefined;
  private rest: Set<Item> | undefined = undefined;

  constructor(private first?: Item) {}

  has(item: Item): boolean {
    return item === this.first || item === this.second || !!this.rest?.has(item);
  }

  /** The caller has asked `has` first. */
  add(item: Item): this {
    if (!this.first) this.first = item;
    else if (!this.second) this.second = item;
    else (this.rest ??= new Set()).add(item);
    return this;
  }

  [Symbol.iterator](): Iterator<Item> {
    return (this.second ? [this.first!, this.second, ...(this.rest ?? [])] : [this.first!]).values();
  }
}

export const startTrail = (origin: Wiring, name: string): Trail => ({
  heard: new SmallSet(),
  origin,
  name,
  outer: undefined,
  place: 0,
  ran: 0,
});
