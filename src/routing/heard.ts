// The memory by which a bus drops an event that comes again by another way.

import { LONGEST_CACHED } from '../core/cache.js';
import { GENERATION, idOf } from '../link/events.js';
import type { Id } from '../wire/protocol.js';
import type { LinkedBus } from './members.js';

/** For each origin, the name of each event, by its serial. Numbers as keys avoid building a string for each event. */
type Generation = Map<Id, Map<number, string>>;

function createMemory(): NonNullable<LinkedBus['isNew']> {
  let recent: Generation = new Map();
  let older: Generation = new Map();
  // Events with the same origin and name all take the same ways, in order. So an event that is no newer than a
  // forgotten event of that origin and name has come already, however far a slow way lags behind.
  const latestForgotten = new Map<Id, Map<string, number>>();
  let forgottenNames = 0;
  let count = 0;

  function forgetOlder(): void {
    if (forgottenNames >= 2 * GENERATION) {
      latestForgotten.clear();
      forgottenNames = 0;
    }
    for (const [origin, events] of older) {
      const latest = latestForgotten.get(origin) ?? new Map();
      forgottenNames -= latest.size;
      events.forEach((name, serial) => {
        if (name) latest.set(name, serial);
      });
      latestForgotten.set(origin, latest);
      forgottenNames += Math.max(latest.size, 1);
    }
    older = recent;
    recent = new Map();
  }

  return (origin, serial, name) => {
    const events = recent.get(origin) ?? new Map();
    if (events.has(serial) || older.get(origin)?.has(serial)) return false;
    if (serial <= (latestForgotten.get(origin)?.get(name) ?? -1)) return false;
    events.set(serial, name.length > LONGEST_CACHED ? '' : name);
    if (events.size === 1) recent.set(origin, events);
    count++;
    if (count % GENERATION === 0) forgetOlder();
    return true;
  };
}

/**
 * Whether an event is coming to `bus` for the first time. `via` lists the buses that it has passed, and `serial` is the
 * number that the first of them gave it.
 */
export function isNewAt(bus: LinkedBus, via: Id[], serial: number, name: string): boolean {
  bus.isNew ??= createMemory();
  return !via.includes(idOf(bus)) && bus.isNew(via[0], serial, name);
}
