// The reader's end of a stream on one link: it sees that no item is missing, and tells how far the reader has come.

import { cannotStream } from '../../bus/error.js';
import type { Flow, Reply } from '../../bus/wiring.js';
import { closed } from '../wire/errors.js';
import { fromFailure } from '../wire/failures.js';
import type { Call, Items, Pulse, Rejection, Result } from '../wire/messages.js';
import { ANYONE, PULSE_MS, type Id } from '../wire/protocol.js';
import { attempt } from './carrier.js';
import type { FollowUps } from './failure.js';

export class SentStream {
  /** The link that serves the stream. On NATS that is `ANYONE` until the link has spoken. */
  server: Id;
  private readonly self: Id;
  private readonly call: number;
  private readonly name: string;
  private toldRead = 0;
  private toldAt = Date.now();

  constructor(
    private readonly outbox: FollowUps,
    { from, to, call, name }: Call,
    private readonly flow: Flow,
  ) {
    this.server = to;
    this.self = from;
    this.call = call;
    this.name = name;
    flow.resume = () => this.resume();
  }

  /** Gives the error that is to end the stream, if an item has been lost. */
  receive(message: Items | Pulse): Error | undefined {
    const { flow } = this;
    this.server = message.from;
    if (message.count !== flow.given) return this.lostItem();
    // On a slow connection a pulse waits behind the items, so this side also speaks up by itself.
    if (message.kind === 'pulse' || Date.now() - this.toldAt > PULSE_MS) this.tell();
    if (message.kind === 'pulse') return undefined;
    for (const value of message.values) {
      flow.given++;
      flow.take(value);
    }
    return undefined;
  }

  settle(reply: Reply, last: Result | Rejection): void {
    // Only NATS hides a peer's release. A link that knows streams would have begun with a pulse.
    if (this.server === ANYONE) reply.reject(cannotStream(this.name, 'its handler on NATS'));
    else if (last.kind === 'error') reply.reject(fromFailure(last.failure));
    else if (last.value === this.flow.given) reply.resolve(undefined);
    else reply.reject(this.lostItem());
  }

  stop(): void {
    this.flow.resume = undefined;
  }

  private resume(): void {
    if (!this.flow.isPaused && this.flow.read > this.toldRead) this.tell();
  }

  private tell(): void {
    const { outbox, flow, self: from, call, name } = this;
    if (!flow.isPaused) this.toldRead = flow.read;
    this.toldAt = Date.now();
    const message = { kind: 'read', from, to: this.server, call, count: this.toldRead } as const;
    attempt(outbox.context, () => outbox.sendFollowUp({ message, name }));
  }

  private lostItem(): Error {
    return closed(`"${this.name}" had ended`, new Error('An item was lost on the way'));
  }
}
