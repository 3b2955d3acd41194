// The little that a link needs of whatever it talks through. Each kind of endpoint has an adapter to this.

import { toFrame } from '../wire/frames.js';
import type { Message } from '../wire/messages.js';

/** Your own way to another realm, for `link`. It must keep frames whole and in order, and deliver them later. */
export interface Transport {
  /** Sends a frame. `transfer` lists what in it may be moved instead of copied. */
  post(frame: unknown[], transfer?: object[]): void;
  /**
   * Passes on each frame that arrives, and returns a function that stops doing so. It calls `end` when the other side
   * is gone: with a cause, if that was a failure.
   */
  listen(receive: (frame: unknown) => void, end: (cause?: unknown) => void): () => void;
  /** Called when a link that owns the transport is done with it. */
  close?(): void;
  /** Whether a frame reaches any number of peers, or none. */
  isBroadcast?: boolean;
}

/** How an end with a cause differs from a failure: it is to be expected, or there is no use in trying again. */
export type Ending = 'expected' | 'final';

/** What an adapter tells its link. */
export interface Listener {
  /** Something has arrived, which may be a frame. */
  data(data: unknown): void;
  /** For an adapter that reads its frames itself. */
  message(message: Message): void;
  /** The other side is gone: with a cause, if that was a failure. */
  end(cause?: unknown, ending?: Ending): void;
  /** The peer is gone, and another is expected on the same transport. The link calls `listen` again. */
  restart(cause: unknown): void;
  /** Something has arrived that the platform couldn't read. */
  unreadable(): void;
}

/** A transport as a link uses it. */
export interface Adapter {
  post(message: Message, moved?: object[]): void;
  listen(listener: Listener): () => void;
  close?(): void;
  isBroadcast?: boolean;
  /** Where nothing tells of the other side's end, this looks, and calls `end`. */
  poll?(): void;
  /** The other side is a window, which is waited for while it loads its next page. */
  isReloadable?: boolean;
  /** How many commands in flight the other side takes, once it has said so. */
  maxCommands?: number;
  /** Only a Web Lock can tell that a peer has gone. */
  needsLocks?: boolean;
  /**
   * What a link does with an owned transport when its page goes into the back/forward cache. By default it keeps it.
   * - `'close'`: it closes it at once, because an open one would cost the page its place in the cache.
   * - `'replace'`: it makes a new one when the page is back, because the browser may have cut the old one unnoticed.
   * - `'check'`: it makes a new one only if the peer no longer answers on the old one.
   */
  whenHidden?: 'close' | 'replace' | 'check';
}

export const customAdapter = (transport: Transport): Adapter => ({
  isBroadcast: transport.isBroadcast,
  whenHidden: transport.isBroadcast ? 'close' : 'replace',
  post: (message, moved) => transport.post(toFrame(message), moved),
  listen: ({ data, end }) => transport.listen(data, (cause) => end(cause)),
  close: () => transport.close?.(),
});

/** Adds listeners by type, and returns a function that removes them. */
export function listenTo<Heard>(target: EventTarget, listeners: Record<string, (event: Heard) => void>): () => void {
  const entries = Object.entries(listeners) as [string, EventListener][];
  for (const entry of entries) target.addEventListener(...entry);
  return () => entries.forEach((entry) => target.removeEventListener(...entry));
}

/** React Native has a `window` that has no events. */
export const hasPage = (): boolean => typeof window === 'object' && typeof window?.addEventListener === 'function';
