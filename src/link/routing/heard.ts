// Remembers which events have come to a bus, so that one which comes again by another way is dropped.

import { LONGEST_CACHED } from '../../core/cache.js';
import { newId, type Id } from '../wire/protocol.js';
import type { LinkedBus } from './members.js';

/** How many events make one generation, of which two are remembered one by one. */
const GENERATION = 5000;

/** For each origin, the name of each serial. Numbers as keys avoid building a string for each event. */
type Generation = Map<Id, Map<number, string>>;

function createHeard(): NonNullable<LinkedBus['isNew']> {
  let [recent, older]: Generation[] = [new Map(), new Map()];
  // Events of one origin and name all take the same ways, in order. So whatever is no newer than a
  // forgotten one has come already, however far a slow way lags behind.
  const forgotten = new Map<Id, Map<string, number>>();
  let [count, names] = [0, 0];

  function forgetOlder(): void {
    if (names >= 2 * GENERATION) {
      forgotten.clear();
      names = 0;
    }
    older.forEach((events, origin) => {
      const latest = forgotten.get(origin) ?? new Map();
      names -= latest.size;
      events.forEach((name, serial) => name && latest.set(name, serial));
      forgotten.set(origin, latest);
      names += latest.size || 1;
    });
    [recent, older] = [new Map(), recent];
  }

  return (origin, serial, name) => {
    const events = recent.get(origin) ?? new Map();
    if (events.has(serial) || older.get(origin)?.has(serial) || serial <= (forgotten.get(origin)?.get(name) ?? -1))
      return false;
    recent.set(origin, events.set(serial, name.length > LONGEST_CACHED ? '' : name));
    if (++count % GENERATION === 0) forgetOlder();
    return true;
  };
}

export const idOf = (bus: LinkedBus): Id => (bus.id ??= newId());

export const nextSerial = (bus: LinkedBus): number => (bus.serial = (bus.serial ?? 0) + 1);

/** Whether an event that passed the buses of `via`, and has this serial from the first, has yet to come to `bus`. */
export function isNewAt(bus: LinkedBus, via: Id[], serial: number, name: string): boolean {
  bus.isNew ??= createHeard();
  return !via.includes(idOf(bus)) && bus.isNew(via[0], serial, name);
}
