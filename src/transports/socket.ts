// What both sides need of a WebSocket: listening, sending before it is open, and noticing silence.

import { expected } from '../core/checks.js';
import type { AnyFunction } from '../core/event-map.js';
import { frameOf } from '../wire/frames.js';
import { frameToJson } from '../wire/json.js';
import { ANYONE, type Id } from '../wire/protocol.js';
import { listenTo } from './transport.js';

/** A standard `WebSocket`, or one of the `ws` package. */
export interface Socket {
  /** The socket's state: 0 while it connects, 1 while it is open, and higher once it is closing or closed. */
  readonly readyState: number;
  /** How many bytes the socket has been given and has not sent yet. */
  readonly bufferedAmount: number;
  /** Sends text. */
  send(text: string): void;
  /** Starts the closing handshake. */
  close(code?: number, reason?: string): void;
  /** Drops the connection at once, without the closing handshake. A standard `WebSocket` lacks this method. */
  terminate?(): void;
  /** Adds a listener. */
  addEventListener(type: 'open' | 'message' | 'close' | 'error', listener: AnyFunction): void;
  /** Removes a listener. */
  removeEventListener(type: 'open' | 'message' | 'close' | 'error', listener: AnyFunction): void;
}

/**
 * A timer looks at intervals whether a message has come. After this many looks in a row have found none, the socket
 * counts as silent.
 */
const LOOKS = 3;

export const OPEN = 1;
const NORMAL_CLOSE = 1000;
const ABNORMAL_CLOSE = 1006;
export const POLICY_VIOLATION = 1008;
export const TOO_LARGE = 1009;

/**
 * The id of the server's link. It is the same for every client, so that all of them can be sent the same text for an
 * event.
 */
export const SERVER: Id = 1;

export const HEARTBEAT_MS = 10_000;

/**
 * A server's request for a retained value starts with this count of hops, which tells it from a holder's request. In a
 * ring the request comes back to the client. If the client took it for a holder's request, the client and its server
 * would keep each other's requests open for ever.
 */
export const SERVER_HOPS = 16;

/** Whether a name is that of the room, or lies below it. */
export const isInRoom = (name: string, room: string): boolean => name === room || name.startsWith(`${room}.`);

export const beatOf = (milliseconds: number, nextLength?: number): string =>
  frameToJson(frameOf(ANYONE, ['beat', milliseconds, nextLength]));

export interface SocketEvents {
  message(data: unknown): void;
  /** `code` is missing if the socket fell silent, and has been dropped. */
  end(cause: Error, code?: number): void;
  tick?(): void;
}

export interface Watched {
  send(text: string): void;
  /** Sets the interval at which the timer looks whether a message has come. */
  pace(milliseconds: number): void;
  /** Allows that many more looks to find nothing. The next message resets the count. */
  bePatient(looks: number): void;
  /** Stops watching the socket, and closes it. */
  stop(): void;
}

/** `advice` is added to the error. */
export function checkSocket(socket: Socket, advice = ''): void {
  if (typeof socket?.send !== 'function') throw expected('a WebSocket', socket);
  const methods = ['addEventListener', 'removeEventListener', 'close'] as const;
  const [missing] = methods.filter((method) => typeof socket[method] !== 'function');
  if (missing === undefined) return;
  throw new TypeError(`The socket has no ${missing}(). Pass a standard WebSocket, or one of the "ws" package${advice}`);
}

export function watch(socket: Socket, { message, end, tick }: SocketEvents): Watched {
  const early: string[] = [];
  let timer: ReturnType<typeof setInterval> | undefined;
  let failing: ReturnType<typeof setTimeout> | undefined;
  // Counting looks avoids restarting a timer for each message, and a throttled tab only looks less often.
  let looksLeft = LOOKS;

  function look(): void {
    looksLeft--;
    if (looksLeft > 0) return tick?.();
    socket.terminate?.();
    end(new Error('The socket has fallen silent'));
  }

  function close({ code = ABNORMAL_CLOSE, reason = '' }): void {
    const message = `The socket closed with code ${code}`;
    const cause = new Error(reason ? `${message}: ${reason}` : message);
    end(Object.assign(cause, { code, reason }), code);
  }

  /**
   * A `close` event should follow an error, and may have a code, so this waits a moment for it. But the WebSocket of
   * Node 22.14 fires no such event.
   */
  function fail({ error }: { error?: { code?: unknown; message?: string } }): void {
    // `ws` tells the other side that a message was too large, but its own close event doesn't say so.
    if (error?.code === 'WS_ERR_UNSUPPORTED_MESSAGE_LENGTH') close({ code: TOO_LARGE, reason: error.message });
    else failing ??= setTimeout(() => close({ reason: error?.message }));
  }

  // `ws` throws any error that has no listener, even after the link has gone. So this listener is never removed.
  socket.addEventListener('error', ignore);
  const stopListening = listenTo<never>(socket as unknown as EventTarget, {
    open: () => early.splice(0).forEach((text) => socket.send(text)),
    message({ data }: MessageEvent) {
      looksLeft = LOOKS;
      message(data);
    },
    close,
    error: fail,
  });
  if (socket.readyState > OPEN) queueMicrotask(() => close({}));

  return {
    send(text) {
      if (socket.readyState === OPEN) socket.send(text);
      else if (socket.readyState < OPEN) early.push(text);
    },
    pace(milliseconds) {
      clearInterval(timer);
      timer = setInterval(look, milliseconds);
    },
    bePatient(more) {
      looksLeft += more;
    },
    stop() {
      clearInterval(timer);
      clearTimeout(failing);
      stopListening();
      if (socket.readyState <= OPEN) socket.close(NORMAL_CLOSE);
    },
  };
}

function ignore(): void {}
