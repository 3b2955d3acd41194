// Keeps a join or a leave in its place among the events and commands of its link.

import { nextPlace } from '../../routing/causes.js';
import type { Item } from '../../routing/queue.js';
import type { Session } from '../../session/session.js';
import { isInRoom } from '../socket.js';

/** An item of the hub's queue that carries none of the user's values, and whose sending is `action`. */
function enqueue({ member, context }: Session, action: () => void, mustWait: (item: Item) => boolean): void {
  const item: Item = {
    place: nextPlace(),
    links: [member],
    plan: () => (mustWait(item) ? 'peer' : undefined),
    keep() {},
    leave: action,
  };
  context.hub.queue.add(item);
}

/** Runs `action` at once, unless it is called inside an event that has yet to leave by the link. Then it follows that event. */
export function inTurn(session: Session, action: () => void): void {
  enqueue(session, action, () => false);
}

/** As `inTurn`, but `action` also stays behind the events and commands in the room that wait for the server. */
export function afterRoom(session: Session, room: string, action: () => void): void {
  const { member, context } = session;
  const isForRoom = (other: Item): boolean => isInRoom(other.nameOn?.(member) ?? '', room);
  enqueue(session, action, (item) => context.hub.queue.isBlockedBefore(item, isForRoom));
}
