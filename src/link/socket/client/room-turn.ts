// Keeps a join or a leave in its place among the events and commands of its link.

import { nextPlace } from '../../routing/causes.js';
import type { Item } from '../../routing/queue.js';
import type { Session } from '../../session/session.js';
import { isInRoom } from '../socket.js';

/**
 * Runs `action` when the hub's queue would send an event that is triggered now, which as a rule is at once.
 * With a `room`, it also stays behind that room's events and commands that wait for the server.
 */
export function inTurn({ member, context }: Session, action: () => void, room?: string): void {
  const { queue } = context.hub;
  const isForRoom = (other: Item): boolean => isInRoom(other.nameOn?.(member) ?? '', room!);
  const item: Item = {
    place: nextPlace(),
    links: [member],
    plan: () => (room !== undefined && queue.isBlockedBefore(item, isForRoom) ? 'peer' : undefined),
    keep() {},
    leave: action,
  };
  queue.add(item);
}
