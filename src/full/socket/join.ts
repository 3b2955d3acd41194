// join: makes a client a member of one of its server's rooms, for as long as the link lasts.

import type { Link } from '../../link/options.js';
import { visit, type JoinOptions, type Room } from '../../socket/visit.js';
import { Rooms } from './rooms.js';
import { serverLinkOf } from './server-link.js';

/**
 * Asks the server to let this client into a room, now and after each reconnection. `server` is the link that
 * `linkSocket` or `shareSocket` has returned.
 *
 * A member of the room receives the events and retained values whose names are the room's name or lie below it, so the
 * room `chat.42` covers `chat.42.said`. Until the server has decided, all further events and commands for this link
 * wait in the client.
 *
 * @example
 * const server = linkSocket(bus, url, { outgoing: ['chat.**'], incoming: ['chat.**'] });
 * const room = join(server, 'chat.42', { onJoin: fetchMissed });
 * await room.ready;
 */
export function join(server: Link, name: string, options: JoinOptions = {}): Room {
  const serverLink = serverLinkOf(server);
  return visit(name, options, serverLink.session.context.report, (visitor) =>
    Rooms.of(serverLink).enter(name, visitor),
  );
}
