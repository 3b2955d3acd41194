// acceptSocket: a server's link to one client, which it treats as a stranger.

import type { AnyBus } from '../../bus/bus.js';
import { wiringOf, type Wiring } from '../../bus/wiring.js';
import { expected } from '../../core/checks.js';
import type { AnyEvents } from '../../core/event-map.js';
import { connect } from '../session/connection.js';
import type { CommonLinkOptions, Link } from '../session/options.js';
import type { Adapter } from '../transports/transport.js';
import { copyAsJson, stringify } from '../wire/json.js';
import type { BusEvent, Call, Message } from '../wire/messages.js';
import { ANYONE, type Id } from '../wire/protocol.js';
import { createGuard, readLimits, type SocketLimits } from './guard.js';
import { beatOf, checkSocket, HEARTBEAT_MS, POLICY_VIOLATION, watch, type Socket, type Watched } from './socket.js';
import { createStranger } from './stranger.js';

/** Options of `acceptSocket`. */
export interface AcceptOptions<Events = AnyEvents> extends CommonLinkOptions<Events>, SocketLimits {
  /** Who the client is. Command handlers get it in their context. */
  peer?: unknown;
  /** Milliseconds between heartbeats. Both sides drop a connection that has been silent for three. Default: 10,000. */
  heartbeat?: number;
}

/** Unlike a policy violation, it lets the client come back. */
const TRY_AGAIN_LATER = 1013;

/** The latest text of each event, by the `via` that its messages share. This avoids writing it anew for each client. */
const texts = /* @__PURE__ */ new WeakMap<Id[], { event: BusEvent; text: string }>();

function textOf(message: Message): string {
  if (message.kind !== 'event') return stringify(message);
  const known = texts.get(message.via);
  // It may have another name on another bus, and another stamp for a client whose clock is ahead.
  if (known?.event.name === message.name && known.event.stamp === message.stamp) return known.text;
  const text = stringify(message);
  texts.set(message.via, { event: message, text });
  return text;
}

function adapterOf(bus: Wiring, socket: Socket, limits: Required<SocketLimits>, heartbeat: number): Adapter {
  const guard = createGuard(limits);
  const stranger = createStranger(bus);
  let watched: Watched;
  let fail: (cause: Error) => void;
  let running = 0;

  function expel(code: number, reason: string): void {
    try {
      socket.close(code, reason);
    } catch {
      // A standard WebSocket takes only codes from 3000 on. To a client 4008 is final too, and 3013 is not.
      socket.close(code === POLICY_VIOLATION ? 4008 : 3013, reason);
    }
    fail(Object.assign(new Error(reason), { code }));
  }

  function send(text: string): void {
    if (!(socket.bufferedAmount > limits.maxUnsentBytes)) return watched.send(text);
    expel(TRY_AGAIN_LATER, `More than ${limits.maxUnsentBytes} bytes are unread`);
    // It would never read the close either.
    socket.terminate?.();
  }

  function refuse({ from, call, name }: Call): void {
    const message = `"${name}" is refused: ${limits.maxCommands} commands are in flight`;
    const failure = { name: 'BusError', message, code: 'OVERFLOW' };
    send(stringify({ kind: 'error', from: ANYONE, to: from, call, name, failure }));
  }

  return {
    post(message) {
      if (message.kind === 'bye') return;
      const text = textOf(stranger.outward(message));
      if (message.kind === 'result' || message.kind === 'error') running--;
      send(text);
    },

    listen(listener) {
      const tick = (): void => send(beatOf(heartbeat));

      function receive(text: unknown): void {
        const read = guard(text);
        if (typeof read === 'string') return expel(POLICY_VIOLATION, read);
        const message = read && stranger.inward(read);
        if (!message) return;
        if (message.kind === 'call') {
          if (running >= limits.maxCommands) return refuse(message);
          running++;
        }
        listener.message(message);
      }

      fail = listener.end;
      watched = watch(socket, { tick, message: receive, end: (cause) => listener.end(cause, 'expected') });
      watched.pace(heartbeat);
      tick();
      return watched.stop;
    },
  };
}

/**
 * Links a server's bus to one client that has called `linkSocket`. The client is sent no commands, and is refused or
 * closed when it passes a limit. The link closes with its socket, and closes that.
 *
 * @example
 * server.on('connection', (socket, request) =>
 *   acceptSocket(bus, socket, { incoming: ['order.*'], outgoing: ['stock.**'], peer: userOf(request) }));
 */
export function acceptSocket(bus: AnyBus, socket: Socket, options: AcceptOptions = {}): Link {
  const { peer, heartbeat = HEARTBEAT_MS, signal } = options;
  const wiring = wiringOf(bus);
  const limits = readLimits(options);
  checkSocket(socket);
  if (!(heartbeat > 0 && heartbeat < 2 ** 31)) throw expected('the heartbeat to be milliseconds', heartbeat);
  if (signal?.aborted) socket.close();
  return connect(bus, options, {
    label: 'client',
    guest: { peer },
    open: () => adapterOf(wiring, socket, limits, heartbeat),
    copy: copyAsJson,
    isJson: true,
  });
}
