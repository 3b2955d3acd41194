// Notices a tab that has gone without a goodbye: Firefox often drops what a closing tab posts.
// A link can hold a Web Lock, which the browser frees however the tab ends.

import { onAbort } from '../core/signals.js';
import { GRACE_MS } from './hub.js';
import type { Id } from './protocol.js';

export interface Presence {
  watch(peer: Id): void;
  stop(): void;
}

const lockOf = (id: Id): string => `busbar.${id}`;
const ignore = (): void => {};

/** Nothing where there are no locks, as on a page that is not a secure context. */
export function startPresence(self: Id, holdsLock: boolean, onGone: (peer: Id) => void): Presence | undefined {
  const locks = globalThis.navigator?.locks;
  if (!locks) return undefined;
  const controller = new AbortController();
  const { signal } = controller;
  const untilStopped = (): unknown => signal.aborted || new Promise<void>((resolve) => onAbort(signal, resolve));
  if (holdsLock) locks.request(lockOf(self), { signal }, untilStopped).catch(ignore);

  /** Looks at a peer's lock after a pause, in which it can take the lock, or its last frames can arrive. */
  function lookSoon(peer: Id, wasHeld: boolean): void {
    if (signal.aborted) return;
    const timer = setTimeout(() => {
      release();
      look(peer, () => wasHeld && onGone(peer));
    }, GRACE_MS);
    const release = onAbort(signal, () => clearTimeout(timer));
  }

  function look(peer: Id, ifFree: () => void): void {
    const awaitRelease = (): void =>
      void locks.request(lockOf(peer), { mode: 'shared', signal }, () => lookSoon(peer, true)).catch(ignore);
    locks
      .request(lockOf(peer), { mode: 'shared', ifAvailable: true }, (lock) => (lock ? ifFree() : awaitRelease()))
      .catch(ignore);
  }

  // A peer whose lock is never seen held has none, or has it at another origin, and is left alone.
  const watch = (peer: Id): void => look(peer, () => lookSoon(peer, false));

  return { watch, stop: () => controller.abort() };
}
