// What a link's user learns of its status: by `ready`, by `onStatus`, and in the inspector.

import type { Wiring } from '../bus/wiring.js';
import { closed } from '../wire/errors.js';
import { attempt, type Reporter } from './report.js';

/**
 * The state of a link. It is `'waiting'` while the link is not connected to the other side, `'open'` while it is
 * connected, and `'closed'` once it has ended for good.
 */
export type LinkStatus = 'waiting' | 'open' | 'closed';

export interface StatusNews {
  ready: Promise<void>;
  announce(status: LinkStatus, cause?: unknown): void;
}

/** Makes a `ready`, and the functions that settle it. */
export function createReady(): [ready: Promise<void>, resolve: () => void, reject: (error: unknown) => void] {
  let settlers: [resolve: () => void, reject: (error: unknown) => void];
  const ready = new Promise<void>((...given) => (settlers = given));
  // The user need not await `ready`, so its rejection must not count as unhandled.
  ready.catch(() => {});
  return [ready, ...settlers!];
}

export function createNews(
  link: { bus: Wiring; label: string; report: Reporter },
  onStatus: ((status: LinkStatus, cause?: unknown) => void) | undefined,
): StatusNews {
  const [ready, resolve, reject] = createReady();
  /** Avoids making an error, with its stack, for each client of a server whose `ready` has long resolved. */
  let hasOpened = false;
  function announce(status: LinkStatus, cause?: unknown): void {
    const { bus, label } = link;
    if (status === 'open') {
      hasOpened = true;
      resolve();
    }
    if (status === 'closed' && !hasOpened) reject(closed('a peer had answered', cause));
    bus.family.inspector?.notice(bus, 'status', label, status, cause);
    attempt(link, () => onStatus?.(status, cause));
  }
  return { ready, announce };
}
