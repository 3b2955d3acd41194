// linkSocket: a link to your own server, which owns its socket and keeps trying.

import type { AnyBus } from '../../bus/bus.js';
import { wiringOf } from '../../bus/wiring.js';
import { expected } from '../../core/checks.js';
import { connect } from '../session/connection.js';
import type { CommonLinkOptions, Link } from '../session/options.js';
import type { Adapter } from '../transports/transport.js';
import { copyAsJson, parse, stringify } from '../wire/json.js';
import { timeNow } from '../wire/protocol.js';
import { readMessage } from '../wire/reader.js';
import { checkSocket, HEARTBEAT_MS, POLICY_VIOLATION, watch, type Socket, type Watched } from './socket.js';

const isFinal = (code = 0): boolean => code === POLICY_VIOLATION || code >= 4000;

function adapterOf(coming: Socket | Promise<Socket>): Adapter {
  let watched: Watched | undefined;
  let isStopped = false;
  return {
    whenHidden: 'close',
    post(message) {
      // The server's hello starts the handshake, and closing the socket says goodbye.
      if (message.kind === 'hello' || message.kind === 'bye') return;
      // The server reads this side's stamps by this side's clock, also the stamps of an earlier connection.
      watched?.send(stringify(message.kind === 'offer' ? { ...message, time: timeNow() } : message));
    },
    listen(listener) {
      const { end } = listener;

      function receive(text: string): void {
        const data = parse(text);
        const message = readMessage(data);
        if (!message) return listener.data(data);
        if (message.kind !== 'beat') return listener.message(message);
        watched!.pace(Number(message.milliseconds) || HEARTBEAT_MS);
        watched!.send(text);
      }

      function start(socket: Socket): void {
        checkSocket(socket);
        watched = watch(socket, {
          message: (text) => receive(text as string),
          end: (cause, code) => end(cause, isFinal(code) ? 'final' : 'expected'),
        });
        if (isStopped) watched.stop();
        else watched.pace(HEARTBEAT_MS);
      }

      Promise.resolve(coming).then(start).catch(end);
      return () => {
        isStopped = true;
        watched?.stop();
      };
    },
  };
}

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
  wiringOf(bus);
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
    open: () => adapterOf(make()),
    copy: copyAsJson,
    isJson: true,
    leadsTo: 'server',
  });
}
