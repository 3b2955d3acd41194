// join: a place in one of a server's rooms, for as long as the link lasts. rooms.ts has the dealings with the server.

import { BusError } from '../../../bus/error.js';
import { checkHandler, checkName, checkSignal, expected } from '../../../core/checks.js';
import { isPattern } from '../../../core/patterns.js';
import { onAbort } from '../../../core/signals.js';
import type { Link } from '../../session/options.js';
import { Rooms } from './rooms.js';
import { serverLinkOf } from './server-link.js';

/** Options of `join`. */
export interface JoinOptions {
  /** Called each time that the server has let the client in, also after a reconnection. Fetch what was missed here. */
  onJoin?: () => unknown;
  /** Called when the server ends the membership, or denies a later join. */
  onLeave?: (cause: BusError) => unknown;
  /** Leaves the room when aborted. */
  signal?: AbortSignal;
}

/** A room that has been asked for. */
export interface Room {
  /** Resolves when the server first lets the client in. Rejects with `DENIED`, or with `CLOSED` if the join ends before that. */
  ready: Promise<void>;
  /** Ends this join. The client leaves the room when its last join of that room has ended. It needs no `this`. */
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
 * Asks the server to let this client into a room, now and after each reconnection. A member hears the events and
 * retained values at and below the room's name. What the link is given next waits until the server has decided.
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
  // Nobody has to await it.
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
