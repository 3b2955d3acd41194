// acceptSocket: a server's link to one client, which it treats as a stranger.

import type { AnyBus } from '../../bus/bus.js';
import { wiringOf, type Wiring } from '../../bus/wiring.js';
import { expected } from '../../core/checks.js';
import type { AnyEvents } from '../../core/event-map.js';
import { connect } from '../session/connection.js';
import type { CommonLinkOptions, Link } from '../session/options.js';
import type { Adapter } from '../transports/transport.js';
import { copyAsJson, stringify } from '../wire/json.js';
import { ANYONE, TAG, VERSION, type Frame, type Id } from '../wire/protocol.js';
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

/** The latest text of each event, by the list that its frames share, which avoids writing it anew for each client. */
const texts = /* @__PURE__ */ new WeakMap<Id[], { frame: Frame<'event'>; text: string }>();

function textOf(frame: Frame): string {
  if (frame[3] !== 'event') return stringify(frame);
  const known = texts.get(frame[6]);
  // It may have another name on another bus, and another stamp for a client whose clock is ahead.
  if (known?.frame[4] === frame[4] && known.frame[8] === frame[8]) return known.text;
  const text = stringify(frame);
  texts.set(frame[6], { frame, text });
  return text;
}

function adapterOf(bus: Wiring, socket: Socket, limits: Required<SocketLimits>, heartbeat: number): Adapter {
  const [guard, stranger] = [createGuard(limits), createStranger(bus)];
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

  function refuse([, , from, , , call, name]: Frame<'call'>): void {
    const message = `"${name}" is refused: ${limits.maxCommands} commands are in flight`;
    send(stringify([TAG, VERSION, ANYONE, 'error', from, call, name, { name: 'BusError', message, code: 'OVERFLOW' }]));
  }

  return {
    post(given) {
      const frame = given as Frame;
      if (frame[3] === 'bye') return;
      const text = textOf(stranger.outward(frame));
      if (frame[3] === 'result' || frame[3] === 'error') running--;
      send(text);
    },

    listen(receive, end) {
      const tick = (): void => send(beatOf(heartbeat));
      fail = end;
      watched = watch(socket, {
        tick,
        end: (cause) => end(cause, 'expected'),
        message(message) {
          const read = guard(message);
          if (typeof read === 'string') return expel(POLICY_VIOLATION, read);
          const frame = read && stranger.inward(read);
          if (frame?.[3] === 'call') {
            if (running >= limits.maxCommands) return refuse(frame);
            running++;
          }
          if (frame) receive(frame);
        },
      });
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
  const [wiring, limits] = [wiringOf(bus), readLimits(options)];
  checkSocket(socket);
  if (!(heartbeat > 0 && heartbeat < 2 ** 31)) throw expected('the heartbeat to be milliseconds', heartbeat);
  if (signal?.aborted) socket.close();
  return connect(bus, options, {
    label: 'client',
    guest: { peer },
    open: () => adapterOf(wiring, socket, limits, heartbeat),
    copy: copyAsJson,
  }).link;
}
