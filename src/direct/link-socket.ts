// The direct linkSocket: a link to your own server, which owns its socket and keeps trying.

import type { AnyBus } from '../bus/bus.js';
import type { BaseOptions, Link } from '../link/options.js';
import { checkFrame, type Allowance } from '../socket/allowance.js';
import { socketSupply } from '../socket/supply.js';
import type { Socket } from '../transports/socket.js';
import { connect } from './session.js';

/**
 * The key under which `join` finds a link's parts. It is a global symbol because `join` may come from another copy of
 * Busbar, as when a program has both ESM and CommonJS.
 */
export const MEMBER = /* @__PURE__ */ Symbol.for('busbar.directLink');

/**
 * Carries events and commands over a WebSocket, between this bus and a server that calls `acceptSocket`. Payloads are
 * sent as JSON. The link keeps trying to connect and reconnect, until you close it, or until the server closes the
 * socket with code 1008 or a code from 4000 to 4999. What comes in is not passed on to another link.
 *
 * @example
 * linkSocket(bus, 'wss://example.com/bus', { outgoing: ['order.*'], incoming: ['stock.**'] });
 */
export function linkSocket(
  bus: AnyBus,
  server: string | URL | (() => Socket | Promise<Socket>),
  options: BaseOptions = {},
): Link {
  const allowance: Allowance = { terms: {}, check: checkFrame };
  const places = (): number | undefined => allowance.terms.maxCommands;
  const [link, member] = connect(bus, options, { ...socketSupply(server, allowance), places });
  return Object.defineProperty(link, MEMBER, { value: member });
}
