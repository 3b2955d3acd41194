// Notices a peer that has gone without a goodbye. Firefox often drops what a closing tab posts, and a browser stops a
// service worker without warning. So a link can hold a Web Lock, which the browser frees however the lock's holder
// ends.
//
// A lock keeps a page out of the back/forward cache. So a page's link holds a lock only if it takes part in commands,
// and peers only query a lock and never wait for it.

import type { Message } from '../wire/messages.js';
import { GATEWAY, type Id } from '../wire/protocol.js';

const LOOK_MS = 300;

/**
 * A peer counts as gone when its lock has been free at this many checks in a row. The delay gives the peer's last
 * messages time to arrive.
 */
const MISSES = 3;

export interface Presence {
  /** Called with each message that is posted, and with each that arrives. */
  notice(message: Message): void;
  stop(): void;
}

export interface PresenceOptions {
  self: Id;
  /**
   * Whether this link may hold a lock. A worker holds none unless it is on a channel, because its page would lose the
   * back/forward cache for nothing.
   */
  mayHold: boolean;
  /** Watch a peer even if it takes part in no commands. */
  watchesAll: boolean;
  onGone(peer: Id): void;
}

const lockOf = (id: Id): string => `busbar.${id}`;
const ignore = (): void => {};

/** Returns `undefined` where there are no locks, as on a page that is not a secure context. */
export function startPresence({ self, mayHold, watchesAll, onGone }: PresenceOptions): Presence | undefined {
  const locks = globalThis.navigator?.locks;
  if (!locks) return undefined;
  const watched = new Map<Id, { wasHeld: boolean; misses: number }>();
  let release: (() => void) | undefined;
  let timer: ReturnType<typeof setTimeout> | undefined;

  function hold(): void {
    if (release) return;
    const released = new Promise<void>((resolve) => {
      release = resolve;
    });
    locks.request(lockOf(self), () => released).catch(ignore);
  }

  function compare({ held = [] }: LockManagerSnapshot): void {
    for (const [peer, seen] of watched) {
      const isHeld = held.some(({ name }) => name === lockOf(peer));
      seen.wasHeld ||= isHeld;
      seen.misses = isHeld ? 0 : seen.misses + 1;
      if (seen.misses < MISSES) continue;
      watched.delete(peer);
      // If a peer's lock was never seen held, the peer has none, or has it at another origin. It doesn't count as gone.
      if (seen.wasHeld) onGone(peer);
    }
    clearTimeout(timer);
    if (watched.size) timer = setTimeout(look, LOOK_MS);
  }

  function look(): void {
    locks.query().then(compare, ignore);
  }

  function watch(peer: Id): void {
    if (watched.has(peer)) return;
    watched.set(peer, { wasHeld: false, misses: 0 });
    look();
  }

  if ('ServiceWorkerGlobalScope' in globalThis) hold();

  return {
    notice(message) {
      const isOurs = message.from === self;
      // A page that says goodbye frees its lock, and may be back without one.
      if (message.kind === 'bye') watched.delete(message.from);
      if (message.kind === 'call' && (isOurs || message.to === self)) {
        if (mayHold) hold();
        watch(isOurs ? message.to : message.from);
      }
      if (message.kind === 'offer') {
        const hasCommands = message.offers.some(([name]) => name !== GATEWAY);
        if (isOurs && hasCommands && mayHold) hold();
        if (!isOurs && (hasCommands || watchesAll)) watch(message.from);
      }
    },
    stop() {
      release?.();
      watched.clear();
      clearTimeout(timer);
    },
  };
}
