// How a client's link, direct or full, gets its sockets.

import { expected } from '../core/checks.js';
import type { Supply } from '../link/connection.js';
import type { Medium } from '../link/medium.js';
import type { Socket } from '../transports/socket.js';
import { copyAsJson } from '../wire/json.js';
import { socketAdapter } from './adapter.js';
import type { Allowance } from './allowance.js';

/** The clients of a server that restarts come back within this many milliseconds of each other. */
const SPREAD_MS = 1400;

/** A server's URL, or a function that makes a socket to it. */
export type ServerAddress = string | URL | (() => Socket | Promise<Socket>);

export const SOCKET_MEDIUM = { label: 'socket', isOwned: true, isPersistent: true, copy: copyAsJson, isJson: true };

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

export function socketSupply(server: ServerAddress, allowance: Allowance): Supply & Medium {
  checkAddress(server);
  // If the user's function throws, the link tries again. An invalid URL throws at once, since trying again won't help.
  const make = (): Socket | Promise<Socket> =>
    typeof server === 'function' ? new Promise((resolve) => resolve(server())) : new WebSocket(server);
  return { ...SOCKET_MEDIUM, spread: SPREAD_MS, open: () => socketAdapter(make(), allowance) };
}
