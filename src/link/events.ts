// An event on its way out of a link or into one. An event is known by the first bus that heard it, and by
// the serial number which that bus gave it.

import { SmallSet } from '../bus/trail.js';
import type { Wiring } from '../bus/wiring.js';
import type { BusEvent, Value } from '../wire/messages.js';
import { newId, type Id } from '../wire/protocol.js';
import type { BaseMember, BaseTrail, NamedBus } from './member.js';

/** To drop duplicates, a bus remembers the events of two generations. This many events make one. */
export const GENERATION = 5000;

export function idOf(bus: NamedBus): Id {
  bus.id ??= newId();
  return bus.id;
}

function nextSerial(bus: NamedBus): number {
  bus.serial = (bus.serial ?? 0) + 1;
  return bus.serial;
}

/** Gives the event a serial if it has none yet, and brings its list of the buses that have heard it up to date. */
export function identify(trail: BaseTrail): Id[] {
  let { via = [] } = trail;
  for (const bus of trail.heard) {
    trail.serial ??= nextSerial(bus);
    // Earlier messages still refer to the list, so it is replaced and never changed. The links of one bus share the
    // list.
    if (!via.includes(idOf(bus))) via = [...via, idOf(bus)];
  }
  trail.via = via;
  return via;
}

/** Notes that an event leaves by a link, and says whether it may: not if it has come or left by that link before. */
export function passes(member: BaseMember, trail: BaseTrail): boolean {
  // A value that only brings a holder up to date goes to the links that have asked for it, and not as an event.
  if (trail.isCatchUp || trail.passed?.has(member)) return false;
  trail.passed ??= new SmallSet();
  trail.passed.add(member);
  return true;
}

/**
 * The trail of a message that `origin` hears as `name`. It came by the link `from`, unless it is a stored value.
 * Writing the trail as one literal avoids the second allocation that adding fields to `startTrail()` would cause.
 */
export function trailFrom<Member extends BaseMember>(
  from: Member | undefined,
  origin: Wiring,
  name: string,
  message: BusEvent | Pick<Value, 'kind' | 'stamp'>,
): BaseTrail<Member> {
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
