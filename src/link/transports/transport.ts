// The little that a link needs of whatever it talks through. Each kind of endpoint has an adapter to this.

/** Your own way to another realm, for `link`. It must keep frames whole and in order. */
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

/** A transport of Busbar's own, which may say a little more. */
export interface Adapter extends Omit<Transport, 'listen'> {
  /** `unreadable` hears of a message that couldn't be read. */
  listen(
    receive: (frame: unknown) => void,
    end: (cause?: unknown, ending?: Ending) => void,
    unreadable: () => void,
  ): () => void;
  /** Where nothing tells of the other side's end, this looks, and calls `end`. */
  poll?(): void;
  /** Only a Web Lock can tell that a peer has gone. */
  needsLocks?: boolean;
}

/** Adds listeners by type, and returns a function that removes them. */
export function listenTo<Heard>(target: EventTarget, listeners: Record<string, (event: Heard) => void>): () => void {
  const entries = Object.entries(listeners) as [string, EventListener][];
  for (const entry of entries) target.addEventListener(...entry);
  return () => entries.forEach((entry) => target.removeEventListener(...entry));
}
