// One call of `join`, as its user sees it. Each kind of link exchanges the messages with the server in its own way.

import { BusError } from '../bus/error.js';
import { checkHandler, checkName, checkSignal, expected } from '../core/checks.js';
import { isPattern } from '../core/patterns.js';
import { onAbort } from '../core/signals.js';
import type { Reporter } from '../link/report.js';
import { createReady } from '../link/status.js';
import { closedError, messageOf } from '../wire/errors.js';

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

/** One join of a room, as its membership sees it. Its methods must not throw. */
export interface Visitor {
  admit(): void;
  /** `isByServer` is false if the user has closed the link. */
  dismiss(cause: BusError, isByServer: boolean): void;
}

export const linkClosed = (room: string, cause?: unknown): BusError =>
  closedError(`The link to the room "${room}" has closed`, cause);

/** The refusal for a room that the client can't even ask for. */
export const unjoinable = (room: string, cause: unknown): string =>
  `The room "${room}" can't be joined: ${messageOf(cause)}`;

function checkJoin(name: string, options: JoinOptions): void {
  checkName(name);
  if (isPattern(name)) throw expected('the name of a room, and no pattern', name);
  if (typeof options !== 'object' || !options) throw expected('the options to be an object', options);
  if (options.onJoin) checkHandler(options.onJoin, 'onJoin');
  if (options.onLeave) checkHandler(options.onLeave, 'onLeave');
  checkSignal(options.signal);
}

/** `enter` adds a visitor to the link's room, and returns a function that ends the visit. */
export function visit(
  name: string,
  options: JoinOptions,
  report: Reporter,
  enter: (visitor: Visitor) => () => void,
): Room {
  checkJoin(name, options);
  const { onJoin, onLeave, signal } = options;
  const [ready, resolve, reject] = createReady();
  let state: 'asking' | 'joined' | 'over' = 'asking';
  let exit: (() => void) | undefined;
  const releaseSignal = onAbort(signal, leave);

  /** What the callback throws or rejects with goes to the link's `onError`. */
  function call(callback: () => unknown): void {
    new Promise((settle) => settle(callback())).catch(report);
  }

  function admit(): void {
    state = 'joined';
    resolve();
    call(() => onJoin?.());
  }

  function dismiss(cause: BusError, isByServer: boolean): void {
    const hadJoined = state === 'joined';
    state = 'over';
    releaseSignal();
    reject(cause);
    if (hadJoined && isByServer) call(() => onLeave?.(cause));
  }

  function leave(): void {
    dismiss(new BusError('CLOSED', `The room "${name}" was left before the server had decided`), false);
    exit?.();
  }

  if (signal?.aborted) leave();
  else exit = enter({ admit, dismiss });
  return { ready, leave };
}
