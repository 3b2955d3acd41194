// What both sides need of a WebSocket: listening, sending before it is open, and noticing silence.

import { expected } from '../../core/checks.js';
import type { AnyFunction } from '../../core/event-map.js';
import { listenTo } from '../transports/transport.js';
import { stringify } from '../wire/json.js';
import { ANYONE } from '../wire/protocol.js';

/** A standard `WebSocket`, or one of the `ws` package. */
export interface Socket {
  /** 0 while it connects, 1 once it is open, and more after that. */
  readonly readyState: number;
  /** How many bytes it has yet to send. */
  readonly bufferedAmount: number;
  /** Sends text. */
  send(text: string): void;
  /** Starts the closing handshake. */
  close(code?: number, reason?: string): void;
  /** Drops the connection at once, where that can be done. */
  terminate?(): void;
  /** Adds a listener. */
  addEventListener(type: 'open' | 'message' | 'close' | 'error', listener: AnyFunction): void;
  /** Removes a listener. */
  removeEventListener(type: 'open' | 'message' | 'close' | 'error', listener: AnyFunction): void;
}

const OPEN = 1;
const NORMAL_CLOSE = 1000;
export const POLICY_VIOLATION = 1008;

export const HEARTBEAT_MS = 10_000;

export const beatOf = (milliseconds: number): string => stringify({ kind: 'beat', from: ANYONE, milliseconds });

export interface SocketEvents {
  message(data: unknown): void;
  /** `code` is missing if the socket fell silent, and has been dropped. */
  end(cause: Error, code?: number): void;
  tick?(): void;
}

export interface Watched {
  send(text: string): void;
  /** Sets how often it looks whether anything has come. The third look in a row that finds nothing ends it. */
  pace(milliseconds: number): void;
  /** Closes the socket too. */
  stop(): void;
}

export function checkSocket(socket: Socket): void {
  if (typeof socket?.send !== 'function') throw expected('a WebSocket', socket);
}

export function watch(socket: Socket, { message, end, tick }: SocketEvents): Watched {
  const early: string[] = [];
  let timer: ReturnType<typeof setInterval> | undefined;
  // Counting looks avoids restarting a timer for each message, and a throttled tab only looks less often.
  let looks = 0;

  function look(): void {
    looks++;
    if (looks <= 2) return tick?.();
    socket.terminate?.();
    end(new Error('The socket has fallen silent'));
  }

  function close({ code = 1006, reason = '' }): void {
    const message = `The socket closed with code ${code}`;
    const cause = new Error(reason ? `${message}: ${reason}` : message);
    end(Object.assign(cause, { code, reason }), code);
  }

  // `ws` throws an error that nobody listens for, also after the link has gone. A close always follows one.
  socket.addEventListener('error', ignore);
  const stopListening = listenTo<never>(socket as unknown as EventTarget, {
    open: () => early.splice(0).forEach((text) => socket.send(text)),
    message({ data }: MessageEvent) {
      looks = 0;
      message(data);
    },
    close,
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
    stop() {
      clearInterval(timer);
      stopListening();
      if (socket.readyState <= OPEN) socket.close(NORMAL_CLOSE);
    },
  };
}

function ignore(): void {}
