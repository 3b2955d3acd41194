// The start of an event's trail.

import type { Heard, Trail, Wiring } from './wiring.js';

/** Most events reach two buses at most, and those avoid the cost of a Set. */
class FewBuses implements Heard {
  private first: Wiring | undefined = undefined;
  private second: Wiring | undefined = undefined;
  private rest: Wiring[] | undefined = undefined;

  has(bus: Wiring): boolean {
    return bus === this.first || bus === this.second || !!this.rest?.includes(bus);
  }

  add(bus: Wiring): this {
    if (!this.first) this.first = bus;
    else if (!this.second) this.second = bus;
    else (this.rest ??= []).push(bus);
    return this;
  }

  [Symbol.iterator](): Iterator<Wiring> {
    return ([this.first].concat(this.second ?? [], this.rest ?? []) as Wiring[])[Symbol.iterator]();
  }
}

export const startTrail = (origin: Wiring, name: string): Trail => ({
  heard: new FewBuses(),
  origin,
  name,
  outer: undefined,
  place: 0,
  ran: 0,
});
