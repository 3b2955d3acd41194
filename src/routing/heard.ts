// How an event is recognised across links. This file makes the trail of an event that has come in, and keeps the memory
// by which a bus drops an event that comes again by another way.

import { SmallSet } from '../bus/trail.js';
import { LONGEST_CACHED } from '../core/cache.js';
import type { BusEvent, Value } from '../wire/messages.js';
import { newId, type Id } from '../wire/protocol.js';
import type { LinkedBus, LinkTrail, Member } from './members.js';

/** How many events make one generation. The events of the latest two generations are remembered one by one. */
const GENERATION = 5000;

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

export function idOf(bus: LinkedBus): Id {
  bus.id ??= newId();
  return bus.id;
}

export function nextSerial(bus: LinkedBus): number {
  bus.serial = (bus.serial ?? 0) + 1;
  return bus.serial;
}

/**
 * Whether an event is coming to `bus` for the first time. `via` lists the buses that it has passed, and `serial` is the
 * number that the first of them gave it.
 */
export function isNewAt(bus: LinkedBus, via: Id[], serial: number, name: string): boolean {
  bus.isNew ??= createMemory();
  return !via.includes(idOf(bus)) && bus.isNew(via[0], serial, name);
}

/**
 * The trail of a message that `origin` hears as `name`. It came by the link `from`, unless it is a stored value.
 * Writing the trail as one literal avoids the second allocation that adding fields to `startTrail()` would cause.
 */
export function trailFrom(
  from: Member | undefined,
  origin: LinkedBus,
  name: string,
  message: BusEvent | Pick<Value, 'kind' | 'stamp'>,
): LinkTrail {
  const event = message.kind === 'event' ? message : undefined;
  return {
    heard: new SmallSet(),
    origin,
    name,
    outer: undefined,
    place: 0,
    ran: 0,
    isPiped: false,
    passed: new SmallSet(from),
    from,
    via: event?.via,
    serial: event?.serial,
    stamp: message.stamp,
    isCatchUp: !event,
    onRejection: from?.report,
  };
}
