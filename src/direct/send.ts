// A direct link's way out: its events, and the messages about its commands, go through the queue to its transport.

import type { Relay } from '../bus/wiring.js';
import { nextPlace } from '../link/causes.js';
import { messageFor } from '../link/events.js';
import type { Letter } from '../link/letter.js';
import type { BaseTrail } from '../link/member.js';
import type { Item } from './queue.js';
import type { Member } from './types.js';

/** `waiting` is given for an event, which waits for a peer. A message about a command has its peer already. */
export function send(member: Member, letter: Letter, place = nextPlace(), waiting?: Set<Item>): void {
  const { name } = letter;
  const { routes, outbox } = member.hub;

  function leave(): void {
    if (routes.has(member)) member.post(letter);
  }

  function keep(): void {
    const [message, moved] = member.copy(letter.message, letter);
    letter = { message, name, moved };
  }

  const plan: Item['plan'] = () => (waiting && member.holdsBack() ? undefined : leave);
  outbox.add({ name, place, links: [member], waiting, plan, keep, fail: member.report });
}

/** A relay that sends each event once, unless the event has come by a link: a direct link passes nothing on. */
export function relayTo(member: Member): Relay {
  const waiting = new Set<Item>();
  return (name, args, trail: BaseTrail) => {
    if (trail.from?.bus.family === member.bus.family || !member.sends(name)) return;
    const message = messageFor(member, name, args, trail);
    // A retained value has to stay with its holder, so no part of it is transferred.
    if (message) send(member, { message, name, values: trail.stamp ? undefined : args }, trail.place, waiting);
  };
}
