// Events on one link: out of the bus into frames, and back.

import type { Relay } from '../../bus/wiring.js';
import { idOf, nextSerial } from '../routing/heard.js';
import type { LinkTrail } from '../routing/members.js';
import { TAG, VERSION, type Frame } from '../wire/protocol.js';
import type { Session } from './types.js';

/** A relay that passes each event to `send` once. */
export const relayTo =
  (session: Session, send: (frame: Frame<'event' | 'value'>, trail: LinkTrail) => void): Relay =>
  (name, args, trail: LinkTrail) => {
    const passed = (trail.passed ??= new Set());
    if (passed.has(session)) return;
    passed.add(session);
    const { stamp } = trail;
    if (trail.isCatchUp) return send([TAG, VERSION, session.id, 'value', name, args, stamp!], trail);
    const via = trail.via?.slice() ?? [];
    for (const bus of trail.heard) {
      trail.serial ??= nextSerial(bus);
      if (!via.includes(idOf(bus))) via.push(idOf(bus));
    }
    trail.via = via;
    const frame: Frame<'event'> = [TAG, VERSION, session.id, 'event', name, args, via, trail.serial!];
    if (stamp) frame.push(stamp);
    send(frame, trail);
  };

export function receiveEvent(from: Session, [, , , , name, args, via, serial, stamp]: Frame<'event'>): void {
  const { bus } = from;
  if (!from.takes(name)) return bus.family.inspector?.notice(bus, 'blocked', name, from.label, 'event', args);
  const trail: LinkTrail = {
    heard: new Set(),
    passed: new Set([from]),
    from,
    via,
    serial,
    stamp,
    origin: bus,
    name,
    outer: undefined,
    place: 0,
    ran: 0,
  };
  bus.deliver(name, args, trail);
}
