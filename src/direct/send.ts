// A direct link's way out: its events, and the messages about its commands, go through the queue to its transport.

import type { Relay } from '../bus/wiring.js';
import { nextPlace } from '../link/causes.js';
import { identify, passes } from '../link/events.js';
import type { BaseTrail } from '../link/member.js';
import type { Body } from '../wire/frames.js';
import type { Member } from './types.js';

/**
 * Sends a message about the event or command `name`. `moved` are the objects to transfer. An event has a `place` in the
 * line, and waits for a peer. A message about a command has its peer already.
 */
export function send(member: Member, name: string, body: Body, moved?: object[], place?: number): void {
  const { hub, waiting, report } = member;

  function leave(): void {
    if (!place || hub.routes.has(member)) member.post(name, body, moved);
  }

  hub.add({
    name,
    place: place ?? nextPlace(),
    links: [member],
    waiting,
    plan: () => (place && member.holdsBack() ? undefined : leave),
    keep: () => ([body, moved] = member.copy(name, body, moved)),
    report,
  });
}

/** A relay that sends each event once, unless the event has come by a link: a direct link passes nothing on. */
export function relayTo(member: Member): Relay {
  return (name, args, trail: BaseTrail) => {
    if (trail.from?.bus.family === member.bus.family || !member.sends(name) || !passes(member, trail)) return;
    const via = identify(trail);
    // A retained value has to stay with its holder, so no part of it is transferred.
    const moved = trail.stamp ? undefined : member.toMove(name, args);
    // An event of a bus of 0.1.0 has no place.
    send(member, name, ['event', name, args, via, trail.serial], moved, trail.place ?? nextPlace());
  };
}
