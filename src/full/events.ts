// Events on one link: turns the bus's outgoing events into messages, and incoming messages into events.

import { SmallSet } from '../bus/trail.js';
import type { Relay } from '../bus/wiring.js';
import { idOf, nextSerial, trailFrom } from '../routing/heard.js';
import type { LinkTrail, Member } from '../routing/members.js';
import type { LinkRoute } from '../retained/route.js';
import { noteRefusal } from '../retained/writes.js';
import type { BusEvent, Value } from '../wire/messages.js';
import type { Id } from '../wire/protocol.js';
import type { Context } from './carrier.js';
import type { Outbox } from './outbox.js';

/** Gives the event a serial if it has none yet, and brings its list of the buses that have heard it up to date. */
export function identify(trail: LinkTrail): Id[] {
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

/** A relay that sends each event once, and never back by the link that it came by. */
export function relayTo(outbox: Outbox, route: LinkRoute): Relay {
  const { member, context } = outbox;
  const from = context.id;
  return (name, args, trail: LinkTrail) => {
    // A value that only brings a holder up to date goes to the links that have asked for it, and not as an event.
    if (trail.isCatchUp) return;
    trail.passed ??= new SmallSet();
    if (trail.passed.has(member)) return;
    trail.passed.add(member);
    const { stamp, place } = trail;
    if (stamp) route.noteSent(name, stamp);
    const via = identify(trail);
    outbox.sendEvent({ kind: 'event', from, name, args, via, serial: trail.serial!, stamp }, place);
  };
}

/**
 * Whether `incoming` and `validate` let an event or a retained value in. It puts the checked arguments into the
 * message.
 */
export function admit(context: Omit<Context, 'carrier'>, member: Member, message: BusEvent | Value): boolean {
  const { bus, label, validator } = context;
  const { kind, name, args, stamp } = message;
  if (!member.takes(name)) {
    if (kind === 'event') bus.family.inspector?.notice(bus, 'blocked', name, label, 'event', args);
    return false;
  }
  try {
    if (validator) message.args = validator.checkArguments(name, args);
    return true;
  } catch (error) {
    if (stamp) noteRefusal(bus, name, stamp);
    bus.family.inspector?.notice(bus, 'blocked', name, label, 'event', args, error);
    context.report(error);
    return false;
  }
}

/** Triggers an event that has come by the link `from`. `isUndoable` says that only this side has stamped it. */
export function deliverEvent(route: LinkRoute, from: Member, event: BusEvent, isUndoable = false): void {
  const { bus } = from;
  const { name, args, stamp } = event;
  const trail = trailFrom(from, bus, name, event);
  if (isUndoable) trail.isUndoable = true;
  if (stamp) route.receiveEvent({ ...event, stamp }, trail);
  else bus.deliver(name, args, trail);
}
