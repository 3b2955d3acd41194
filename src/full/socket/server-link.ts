// What `linkSocket` and `shareSocket` have in common, and what `join` finds on the link that either returns.

import { expected } from '../../core/checks.js';
import type { Link } from '../../link/options.js';
import type { Socket } from '../../transports/socket.js';
import { copyAsJson } from '../../wire/json.js';
import type { Kind } from '../connect.js';
import type { Session } from '../session.js';
import type { Announcer } from './announcer.js';

/** A server's URL, or a function that makes a socket to it. */
export type ServerAddress = string | URL | (() => Socket | Promise<Socket>);

export interface ServerLink {
  session: Session;
  announcer: Announcer;
}

/**
 * The key under which `join` finds a link's parts. It is a global symbol because `join` may come from another copy of
 * Busbar, as when a program has both ESM and CommonJS.
 */
const SERVER_LINK = /* @__PURE__ */ Symbol.for('busbar.serverLink');

/**
 * Throws unless `server` is a usable address. `place` is put into the error, to say where the address belongs among the
 * arguments.
 */
export function checkAddress(server: ServerAddress, place = ''): void {
  if (typeof server === 'function') return;
  if (typeof server !== 'string' && !server?.href)
    throw expected(`${place}a URL, or a function that makes a WebSocket`, server);
  if (!globalThis.WebSocket) throw new TypeError('There is no global WebSocket: pass a function that makes one');
}

export const supplyFor = (announcer: Announcer): Omit<Kind, 'open'> => ({
  label: 'socket',
  isOwned: true,
  isPersistent: true,
  copy: copyAsJson,
  isJson: true,
  leadsTo: 'server',
  onFollowers: (topic, route) => announcer.review(topic, route),
});

/** The link that the user gets, with a hidden property by which `join` finds its parts. */
export const publicLinkOf = (serverLink: ServerLink): Link =>
  Object.defineProperty(serverLink.session.link, SERVER_LINK, { value: serverLink });

export function serverLinkOf(link: Link): ServerLink {
  const serverLink = (link as { [SERVER_LINK]?: ServerLink } | undefined)?.[SERVER_LINK];
  if (!serverLink) throw expected('the link that linkSocket or shareSocket has returned', link);
  return serverLink;
}
