// Notices a tab that has gone without a goodbye: Firefox often drops what a closing tab posts.
// A link can hold a Web Lock, which the browser frees however the tab ends. But a lock keeps its page out of the
// back/forward cache, so only a link that takes part in commands has one, and peers look at it without waiting for it.

import type { Frame, Id } from '../wire/protocol.js';

/** A lock that is free at three looks counts as gone, which gives its holder's last frames the time to arrive. */
const LOOK_MS = 300;

export interface Presence {
  /** Is shown each frame that is posted, and each that arrives. */
  notice(frame: Frame): void;
  stop(): void;
}

const lockOf = (id: Id): string => `busbar.${id}`;
const ignore = (): void => {};

/** Nothing where there are no locks, as on a page that is not a secure context. */
export function startPresence(self: Id, mayHold: boolean, onGone: (peer: Id) => void): Presence | undefined {
  const locks = globalThis.navigator?.locks;
  if (!locks) return undefined;
  const watched = new Map<Id, { wasHeld: boolean; misses: number }>();
  let release: (() => void) | undefined;
  let timer: ReturnType<typeof setTimeout> | undefined;

  function hold(): void {
    if (release || !mayHold) return;
    const released = new Promise<void>((resolve) => (release = resolve));
    locks.request(lockOf(self), () => released).catch(ignore);
  }

  function look({ held = [] }: LockManagerSnapshot): void {
    for (const [peer, seen] of watched) {
      if (held.some(({ name }) => name === lockOf(peer))) watched.set(peer, { wasHeld: true, misses: 0 });
      else if (++seen.misses > 2) {
        watched.delete(peer);
        // A peer whose lock is never seen held has none, or has it at another origin, and is left alone.
        if (seen.wasHeld) onGone(peer);
      }
    }
    clearTimeout(timer);
    if (watched.size) timer = setTimeout(lookNow, LOOK_MS);
  }

  const lookNow = (): unknown => locks.query().then(look, ignore);

  function watch(peer: Id): void {
    if (watched.has(peer)) return;
    watched.set(peer, { wasHeld: false, misses: 0 });
    lookNow();
  }

  return {
    notice(frame) {
      const isOurs = frame[2] === self;
      // A page that says goodbye frees its lock, and may be back without one.
      if (frame[3] === 'bye') watched.delete(frame[2]);
      if (frame[3] === 'call' && (isOurs || frame[4] === self)) {
        hold();
        watch(isOurs ? frame[4] : frame[2]);
      } else if (frame[3] === 'offer' && frame[5].some(([name]) => name)) {
        if (isOurs) hold();
        else watch(frame[2]);
      }
    },
    stop() {
      release?.();
      watched.clear();
      clearTimeout(timer);
    },
  };
}
