// Notices a peer that has gone without a goodbye. Firefox often drops what a closing tab posts, and a browser stops a
// service worker without a word. So a link can hold a Web Lock, which the browser frees however its holder ends.
// A lock keeps a page out of the back/forward cache. So a page's link has one only if it takes part in commands, and
// peers look at a lock without waiting for it.

import type { Message } from '../wire/messages.js';
import { GATEWAY, type Id } from '../wire/protocol.js';

const LOOK_MS = 300;

/** A lock counts as gone when it is free at this many looks, which gives its holder's last messages the time to arrive. */
const MISSES = 3;

export interface Presence {
  /** Is shown each message that is posted, and each that arrives. */
  notice(message: Message): void;
  stop(): void;
}

export interface PresenceOptions {
  self: Id;
  /** A worker holds no lock unless it is on a channel: its page would lose the back/forward cache for nothing. */
  mayHold: boolean;
  /** Watch a peer even if it takes part in no commands. */
  watchesAll: boolean;
  onGone(peer: Id): void;
}

const lockOf = (id: Id): string => `busbar.${id}`;
const ignore = (): void => {};

/** It gives nothing where there are no locks, as on a page that is not a secure context. */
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
      // A peer whose lock is never seen held has none, or has it at another origin, and is left alone.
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
