// join: makes a client a member of one of its server's rooms, for as long as the link lasts. rooms.ts exchanges the
// messages with the server.

import { BusError } from '../bus/error.js';
import { checkHandler, checkName, checkSignal, expected } from '../core/checks.js';
import { isPattern } from '../core/patterns.js';
import { onAbort } from '../core/signals.js';
import type { Link } from '../link/options.js';
import { Rooms } from '../full/socket/rooms.js';
import { serverLinkOf } from '../full/socket/server-link.js';

/** Options of `join`. */
export interface JoinOptions {
  /**
   * Called each time that the server lets the client into the room, which it does again after each reconnection. This
   * is the place to fetch whatever the client missed while it was away.
   */
  onJoin?: () => unknown;
  /**
   * Called when the server puts the client out of the room, denies the client when it asks again after a reconnection,
   * or closes the link for good. `cause` says which.
   */
  onLeave?: (cause: BusError) => unknown;
  /** When this signal aborts, the client leaves the room, as if you had called `leave`. */
  signal?: AbortSignal;
}

/** What `join` returns: one request to be in a room, which the server may not have decided on yet. */
export interface Room {
  /**
   * Resolves when the server first lets the client into the room. Rejects with `DENIED` if the server refuses, or with
   * `CLOSED` if you leave or the link closes before the server has decided.
   */
  ready: Promise<void>;
  /**
   * Undoes this call of `join`. If the same room was joined several times, the client stays in it until every one of
   * those joins has ended. You can pass this function on as a callback, since it doesn't use `this`.
   */
  leave: () => void;
}

function checkJoin(name: string, options: JoinOptions): void {
  checkName(name);
  if (isPattern(name)) throw expected('the name of a room, and no pattern', name);
  if (typeof options !== 'object' || !options) throw expected('the options to be an object', options);
  if (options.onJoin) checkHandler(options.onJoin, 'onJoin');
  if (options.onLeave) checkHandler(options.onLeave, 'onLeave');
  checkSignal(options.signal);
}

/**
 * Asks the server to let this client into a room, now and after each reconnection. `server` is the link that
 * `linkSocket` or `shareSocket` has returned.
 *
 * A member of the room receives the events and retained values whose names are the room's name or lie below it, so the
 * room `chat.42` covers `chat.42.said`. Until the server has decided, all further events and commands for this link
 * wait in the client.
 *
 * @example
 * const server = linkSocket(bus, url, { outgoing: ['chat.**'], incoming: ['chat.**'] });
 * const room = join(server, 'chat.42', { onJoin: fetchMissed });
 * await room.ready;
 */
export function join(server: Link, name: string, options: JoinOptions = {}): Room {
  const serverLink = serverLinkOf(server);
  checkJoin(name, options);
  const { onJoin, onLeave, signal } = options;
  const { session } = serverLink;
  let settle: { resolve(): void; reject(error: unknown): void };
  const ready = new Promise<void>((resolve, reject) => (settle = { resolve, reject }));
  // The user need not await `ready`, so its rejection must not count as unhandled.
  ready.catch(() => {});
  let state: 'asking' | 'joined' | 'over' = 'asking';
  let exit: (() => void) | undefined;
  const releaseSignal = onAbort(signal, leave);

  /** What the callback throws or rejects with goes to the link's `onError`. */
  function call(callback: () => unknown): void {
    new Promise((resolve) => resolve(callback())).catch(session.context.report);
  }

  function admit(): void {
    state = 'joined';
    settle.resolve();
    call(() => onJoin?.());
  }

  function dismiss(cause: BusError, isByServer: boolean): void {
    const hadJoined = state === 'joined';
    state = 'over';
    releaseSignal();
    settle.reject(cause);
    if (hadJoined && isByServer) call(() => onLeave?.(cause));
  }

  function leave(): void {
    dismiss(new BusError('CLOSED', `The room "${name}" was left before the server had decided`), false);
    exit?.();
  }

  if (signal?.aborted) leave();
  else exit = Rooms.of(serverLink).enter(name, { admit, dismiss });
  return { ready, leave };
}
