// linkSocket: a link to your own server, which owns its socket and keeps trying.

import type { AnyBus } from '../../../bus/bus.js';
import { wiringOf } from '../../../bus/wiring.js';
import { expected } from '../../../core/checks.js';
import { connect } from '../../session/connection.js';
import type { CommonLinkOptions, Link } from '../../session/options.js';
import { copyAsJson } from '../../wire/json.js';
import type { Socket } from '../socket.js';
import { adapterOf } from './adapter.js';
import { Allowance } from './allowance.js';
import { Announcer } from './announcer.js';

/** The clients of a server that restarts come back within this many milliseconds of each other. */
const SPREAD_MS = 1400;

/**
 * Carries events and commands between this bus and a server that calls `acceptSocket`. It keeps trying to connect,
 * until it is closed, or the server closes with code 1008 or 4000 to 4999. Payloads are JSON.
 *
 * @example
 * linkSocket(bus, 'wss://example.com/bus', { outgoing: ['order.*'], incoming: ['stock.**'] });
 */
export function linkSocket(
  bus: AnyBus,
  server: string | URL | (() => Socket | Promise<Socket>),
  options: CommonLinkOptions = {},
): Link {
  const announcer = new Announcer(wiringOf(bus));
  const allowance = new Allowance();
  const isMade = typeof server === 'function';
  if (!isMade && typeof server !== 'string' && !server?.href)
    throw expected('a URL, or a function that makes a WebSocket', server);
  if (!isMade && !globalThis.WebSocket)
    throw new TypeError('There is no global WebSocket: pass a function that makes one');
  // What the user's function throws is a reason to try again, unlike a URL that is none.
  const make = (): Socket | Promise<Socket> =>
    isMade ? new Promise((resolve) => resolve(server())) : new WebSocket(server);
  return connect(bus, options, {
    label: 'socket',
    isOwned: true,
    isPersistent: true,
    spread: SPREAD_MS,
    open: () => adapterOf(make(), allowance, announcer),
    copy: copyAsJson,
    isJson: true,
    leadsTo: 'server',
    onFollowers: (topic, route) => announcer.review(topic, route),
  });
}
