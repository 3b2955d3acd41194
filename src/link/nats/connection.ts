// What linkNats uses of the official client. It is described here so that nothing has to import it.

export interface NatsMessage {
  subject: string;
  headers?: { code: number };
  string(): string;
}

export interface NatsSubscription {
  unsubscribe(): void;
}

/** A connection of `@nats-io/nats-core`, or of a transport that is built on it. */
export interface NatsConnection {
  publish(subject: string, payload: string, options?: { reply?: string }): void;
  subscribe(
    subject: string,
    options: { queue?: string; callback(error: Error | null, message: NatsMessage): void },
  ): NatsSubscription;
  flush(): Promise<void>;
  closed(): Promise<unknown>;
  isClosed(): boolean;
}
