// Notices a tab that has gone without a goodbye: Firefox often drops what a closing tab posts on a
// BroadcastChannel. Each link holds a Web Lock, which the browser frees however the tab ends.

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
export function startPresence(self: Id, onGone: (peer: Id) => void): Presence | undefined {
  const locks = globalThis.navigator?.locks;
  if (!locks) return undefined;
  const controller = new AbortController();
  const { signal } = controller;
  const untilStopped = (): unknown => signal.aborted || new Promise<void>((resolve) => onAbort(signal, resolve));
  locks.request(lockOf(self), { signal }, untilStopped).catch(ignore);

  function watch(peer: Id): void {
    const decide = (lock: Lock | null): void => (lock ? onGone(peer) : watch(peer));
    // A lock is also free just before its link has got it, and frames may still be on their way. So look twice.
    const lookAgain = (): void => {
      if (signal.aborted) return;
      const timer = setTimeout(() => {
        release();
        locks.request(lockOf(peer), { mode: 'shared', ifAvailable: true }, decide).catch(ignore);
      }, GRACE_MS);
      const release = onAbort(signal, () => clearTimeout(timer));
    };
    locks.request(lockOf(peer), { mode: 'shared', signal }, lookAgain).catch(ignore);
  }

  return { watch, stop: () => controller.abort() };
}
