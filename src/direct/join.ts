// join: makes a direct link's client a member of one of its server's rooms, for as long as the link lasts.

import { expected } from '../core/checks.js';
import type { Link } from '../link/options.js';
import { visit, type JoinOptions, type Room } from '../socket/visit.js';
import { MEMBER } from './link-socket.js';
import { createRooms } from './rooms.js';
import type { Member } from './types.js';

/**
 * Asks the server to let this client into a room, now and after each reconnection. `server` is the link that
 * the `linkSocket` of `busbar/direct` has returned.
 *
 * A member of the room receives the events whose names are the room's name or lie below it, so the
 * room `chat.42` covers `chat.42.said`. Until the server has decided, all further events and commands for this link
 * wait in the client.
 *
 * @example
 * const server = linkSocket(bus, url, { outgoing: ['chat.**'], incoming: ['chat.**'] });
 * const room = join(server, 'chat.42', { onJoin: fetchMissed });
 * await room.ready;
 */
export function join(server: Link, name: string, options: JoinOptions = {}): Room {
  const member = (server as { [MEMBER]?: Member } | undefined)?.[MEMBER];
  if (!member) throw expected('the link that linkSocket of "busbar/direct" has returned', server);
  member.rooms ??= createRooms(member);
  return visit(name, options, member.report, (visitor) => member.rooms!.enter(name, visitor));
}
