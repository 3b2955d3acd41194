// Keeps a join or a leave in its place among the events and commands of its link.

import { nextPlace } from '../../link/causes.js';
import type { Item } from '../../routing/queue.js';
import type { Session } from '../session.js';
import { isInRoom } from '../../transports/socket.js';

/** Adds an item to the hub's queue that calls `action` when it leaves. The item carries none of the user's values. */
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

/**
 * Runs `action` at once, unless this is called during an event that has yet to leave by the link. In that case `action`
 * runs after the event has left.
 */
export function inTurn(session: Session, action: () => void): void {
  enqueue(session, action, () => false);
}

/**
 * Works like `inTurn`, but `action` also waits behind the room's events and commands that are waiting for the server.
 */
export function afterRoom(session: Session, room: string, action: () => void): void {
  const { member, context } = session;
  const isForRoom = (other: Item): boolean => isInRoom(other.nameOn?.(member) ?? '', room);
  enqueue(session, action, (item) => context.hub.queue.isBlockedBefore(item, isForRoom));
}
