// What linkNats uses of the official client. It is described here so that nothing has to import it.

/** A message, as the client hands it to a subscription. */
export interface NatsMessage {
  /** Where it was published. */
  subject: string;
  /** The server's own answers have a status code. */
  headers?: { code: number };
  /** Its payload, as text. */
  string(): string;
}

/** A subscription of the client's. */
export interface NatsSubscription {
  /** Ends it. */
  unsubscribe(): void;
  /** Resolves once it has ended: to an error, if the server ended it. */
  closed?: Promise<unknown>;
}

/** What the client tells of its connection. */
export interface NatsStatus {
  /** Such as `'disconnect'`, `'reconnect'` and `'error'`. */
  type: string;
  /** For a denied publish, it has the operation and the subject. */
  error?: Error & { operation?: string; subject?: string };
}

/** A connection of `@nats-io/nats-core`, or of a transport that is built on it. */
export interface NatsConnection {
  /** Publishes a message. */
  publish(subject: string, payload: string, options?: { reply?: string }): void;
  /** Subscribes to a subject. */
  subscribe(
    subject: string,
    options: { queue?: string; callback(error: Error | null, message: NatsMessage): void },
  ): NatsSubscription;
  /** Resolves once the server has had all that was sent. */
  flush(): Promise<void>;
  /** Resolves once the connection has closed. */
  closed(): Promise<unknown>;
  /** Whether it has closed. */
  isClosed(): boolean;
  /** Tells of changes, and of what the server has refused. */
  status?(): AsyncIterable<NatsStatus>;
}

/** Returns a function that ends it. */
export function followStatus(connection: NatsConnection, hear: (status: NatsStatus) => void): () => void {
  // The client's iterator has `stop`, which unlike `return` also ends a wait that is under way.
  const statuses: (AsyncIterable<NatsStatus> & { stop?(): void }) | undefined = connection.status?.();
  const iterator = statuses?.[Symbol.asyncIterator]();
  let isFollowing = true;
  // Not `for await`, which the browser files would need a helper for.
  const read = (): unknown =>
    iterator?.next().then(
      ({ done, value }) => {
        if (done || !isFollowing) return;
        hear(value);
        read();
      },
      () => {},
    );
  read();
  return () => {
    isFollowing = false;
    statuses?.stop?.();
  };
}
