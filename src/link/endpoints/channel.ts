// The little that a link needs of whatever it talks through. Each kind of endpoint has an adapter to this.

export interface Channel {
  post(frame: unknown, moved?: Transferable[]): void;
  /** Returns a function that stops listening. `fail` hears of a message that couldn't be read. */
  listen(receive: (data: unknown) => void, fail: () => void): () => void;
  /** It reaches any number of peers, or none. */
  isBroadcast?: boolean;
  /** On a channel whose other side can be loaded anew: whether it still might be. */
  mayReturn?(): boolean;
}

/** Adds listeners by type, and returns a function that removes them. */
export function listenTo<Heard>(target: EventTarget, listeners: Record<string, (event: Heard) => void>): () => void {
  const entries = Object.entries(listeners) as [string, EventListener][];
  for (const entry of entries) target.addEventListener(...entry);
  return () => entries.forEach((entry) => target.removeEventListener(...entry));
}
