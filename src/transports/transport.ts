// The small interface that a link needs in order to send and receive. Each kind of endpoint has an adapter to it.

import type { Frame } from '../wire/frames.js';

/**
 * A custom connection to another page, worker or process, which you can give to `link` as its endpoint. It carries
 * frames, which are the arrays that links send each other. It must keep frames whole and in order, and deliver them
 * asynchronously.
 */
export interface Transport {
  /** Sends a frame to the other side. `transfer` lists the objects in the frame that may be moved instead of copied. */
  post(frame: unknown[], transfer?: object[]): void;
  /**
   * Starts to call `receive` with each frame that arrives, and returns a function that stops doing so. The transport
   * calls `end` when the other side is gone, and passes a cause if that was a failure.
   */
  listen(receive: (frame: unknown) => void, end: (cause?: unknown) => void): () => void;
  /** Called when the link is done with the transport, but only if the link made it by calling a function of yours. */
  close?(): void;
  /** Set this to true if a frame may reach any number of peers, or none, as on a `BroadcastChannel`. */
  isBroadcast?: boolean;
}

/**
 * Qualifies an end that has a cause. `'expected'` means that such an end is normal, and not a failure to report.
 * `'final'` means that there is no use in trying again. `'restart'` means that only the peer is gone, and that another
 * is expected on the same transport: the link calls `listen` again.
 */
export type Ending = 'expected' | 'final' | 'restart';

/** Tells a link that the other side is gone. `cause` is given if that was a failure. */
export type End = (cause?: unknown, ending?: Ending) => void;

/** A transport as a link uses it. `Sent` is the form in which the link gives it a message. */
export interface Adapter<Sent = Frame> {
  post(message: Sent, moved?: object[]): void;
  /**
   * Calls `receive` with whatever arrives, which may be a frame, and `unreadable` for what the platform couldn't read.
   * It returns a function that stops listening.
   */
  listen(receive: (data: unknown) => void, end: End, unreadable: () => void): () => void;
  close?(): void;
  isBroadcast?: boolean;
  /** Checks whether the other side has gone, and if so calls `end`. It is for endpoints that fire no event for that. */
  poll?(): void;
  /** Whether the other side is a window, which the link waits for while the window loads its next page. */
  isReloadable?: boolean;
  /** Whether a Web Lock is the only way to find out that a peer has gone. */
  needsLocks?: boolean;
  /**
   * What a link does with a transport that it owns, when the page goes into the back/forward cache. By default, the
   * link keeps the transport.
   * - `'close'`: the link closes the transport at once, because an open one would keep the page out of the cache.
   * - `'replace'`: the link makes a new transport when the page is back, because the browser may have cut the old one
   *   unnoticed.
   * - `'check'`: the link makes a new transport only if the peer no longer answers on the old one.
   */
  whenHidden?: 'close' | 'replace' | 'check';
}

export const customAdapter = (transport: Transport): Adapter => ({
  isBroadcast: transport.isBroadcast,
  whenHidden: transport.isBroadcast ? 'close' : 'replace',
  post: (frame, moved) => transport.post(frame, moved),
  listen: (receive, end) => transport.listen(receive, (cause) => end(cause)),
  close: () => transport.close?.(),
});

/** Adds listeners by type, and returns a function that removes them. */
export function listenTo<Heard>(target: EventTarget, listeners: Record<string, (event: Heard) => void>): () => void {
  const entries = Object.entries(listeners) as [string, EventListener][];
  for (const entry of entries) target.addEventListener(...entry);
  return () => entries.forEach((entry) => target.removeEventListener(...entry));
}

/** Whether this code runs in a page. React Native has a `window` too, but that one has no events. */
export const hasPage = (): boolean => typeof window === 'object' && typeof window?.addEventListener === 'function';
