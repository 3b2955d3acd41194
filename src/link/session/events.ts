// Events on one link: out of the bus into frames, and back.

import { SmallSet } from '../../bus/trail.js';
import type { Relay } from '../../bus/wiring.js';
import { trailFrom } from '../routing/arrival.js';
import { idOf, nextSerial } from '../routing/heard.js';
import type { LinkTrail } from '../routing/members.js';
import { TAG, VERSION, type Frame } from '../wire/protocol.js';
import type { Session } from './types.js';

/** A relay that passes each event to `send` once. */
export const relayTo =
  (session: Session, send: (frame: Frame<'event' | 'value'>, trail: LinkTrail) => void): Relay =>
  (name, args, trail: LinkTrail) => {
    const passed = (trail.passed ??= new SmallSet());
    if (passed.has(session)) return;
    passed.add(session);
    const { stamp } = trail;
    if (trail.isCatchUp) return send([TAG, VERSION, session.id, 'value', name, args, stamp!], trail);
    // Earlier frames hold the list, so it is replaced and not added to. The links of one bus share it.
    let { via = [] } = trail;
    for (const bus of trail.heard) {
      trail.serial ??= nextSerial(bus);
      if (!via.includes(idOf(bus))) via = [...via, idOf(bus)];
    }
    trail.via = via;
    const frame: Frame<'event'> = [TAG, VERSION, session.id, 'event', name, args, via, trail.serial!];
    if (stamp) frame.push(stamp);
    send(frame, trail);
  };

export function receiveEvent(from: Session, [, , , , name, args, via, serial, stamp]: Frame<'event'>): void {
  const { bus } = from;
  if (!from.takes(name)) return bus.family.inspector?.notice(bus, 'blocked', name, from.label, 'event', args);
  bus.deliver(name, args, trailFrom(from, bus, name, stamp, via, serial));
}
