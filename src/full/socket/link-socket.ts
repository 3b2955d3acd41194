// linkSocket: a link to your own server, which owns its socket and keeps trying.

import type { AnyBus } from '../../bus/bus.js';
import { wiringOf } from '../../bus/wiring.js';
import type { Link } from '../../link/options.js';
import { adapterOf } from '../../socket/adapter.js';
import { Allowance } from '../../socket/allowance.js';
import type { Socket } from '../../transports/socket.js';
import { connect } from '../connect.js';
import type { CommonLinkOptions } from '../options.js';
import { Announcer } from './announcer.js';
import { checkAddress, publicLinkOf, supplyFor, type ServerAddress, type ServerLink } from './server-link.js';

/** The clients of a server that restarts come back within this many milliseconds of each other. */
const SPREAD_MS = 1400;

export interface SocketLink extends ServerLink {
  allowance: Allowance;
}

export function connectSocket(
  bus: AnyBus,
  server: ServerAddress,
  options: CommonLinkOptions,
  { keepsPace = false } = {},
): SocketLink {
  const announcer = new Announcer(wiringOf(bus));
  const allowance = new Allowance();
  checkAddress(server);
  // If the user's function throws, the link tries again. An invalid URL throws at once, since trying again won't help.
  const make = (): Socket | Promise<Socket> =>
    typeof server === 'function' ? new Promise((resolve) => resolve(server())) : new WebSocket(server);
  const session = connect(bus, options, {
    ...supplyFor(announcer),
    spread: SPREAD_MS,
    keepsPace,
    open: () => adapterOf(make(), allowance, announcer),
  });
  return { session, announcer, allowance };
}

/**
 * Carries events and commands over a WebSocket, between this bus and a server that calls `acceptSocket`. Payloads are
 * sent as JSON. The link keeps trying to connect and reconnect, until you close it, or until the server closes the
 * socket with code 1008 or a code from 4000 to 4999.
 *
 * @example
 * linkSocket(bus, 'wss://example.com/bus', { outgoing: ['order.*'], incoming: ['stock.**'] });
 */
export function linkSocket(
  bus: AnyBus,
  server: string | URL | (() => Socket | Promise<Socket>),
  options: CommonLinkOptions = {},
): Link {
  return publicLinkOf(connectSocket(bus, server, options));
}
