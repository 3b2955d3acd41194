// The reader's end of a stream on one link: it checks that no item is missing, and tells the handler's end how far the
// reader has come.

import { cannotStream } from '../bus/error.js';
import type { Flow, Reply } from '../bus/wiring.js';
import type { FollowUps } from './letter.js';
import { attempt } from '../link/report.js';
import { lostItem } from '../wire/errors.js';
import { fromFailure } from '../wire/failures.js';
import type { Call, Items, Pulse, Rejection, Result } from '../wire/messages.js';
import { ANYONE, PULSE_MS, type Id } from '../wire/protocol.js';

export class SentStream {
  /** The link that serves the stream. On NATS that is `ANYONE` until its first pulse. */
  servedBy: Id;
  private readonly self: Id;
  private readonly call: number;
  private readonly name: string;
  private toldRead = 0;
  private toldAt = Date.now();
  private readonly timer: ReturnType<typeof setInterval> | undefined;

  constructor(
    private readonly outbox: FollowUps,
    { from, to, call, name }: Call,
    private readonly flow: Flow,
  ) {
    this.servedBy = to;
    this.self = from;
    this.call = call;
    this.name = name;
    flow.resume = () => this.resume();
    // NATS can lose the end of a stream, after which no pulse comes. The answer to a `read` then tells of the loss.
    this.timer = to === ANYONE ? setInterval(() => this.tell(), PULSE_MS) : undefined;
  }

  /** Takes items or a pulse. If an item has been lost, it returns the error with which the stream is to end. */
  receive(message: Items | Pulse): Error | undefined {
    this.servedBy = message.from;
    if (message.count !== this.flow.given) return lostItem(this.name);
    if (message.kind === 'pulse') this.tell();
    else this.receiveItems(message);
    return undefined;
  }

  settle(reply: Reply, last: Result | Rejection): void {
    // Only on NATS is a peer's release unknown. There, a link that supports streams would have begun with a pulse.
    const isOlderPeer = this.servedBy === ANYONE;
    if (isOlderPeer) reply.reject(cannotStream(this.name, 'its handler on NATS'));
    else if (last.kind === 'error') reply.reject(fromFailure(last.failure));
    else if (last.value === this.flow.given) reply.resolve(undefined);
    else reply.reject(lostItem(this.name));
  }

  stop(): void {
    clearInterval(this.timer);
    this.flow.resume = undefined;
  }

  private receiveItems({ values }: Items): void {
    // On a slow connection a pulse waits behind the items, so this side also sends a `read` unasked.
    if (Date.now() - this.toldAt > PULSE_MS) this.tell();
    for (const value of values) this.flow.give(value);
  }

  private resume(): void {
    if (this.flow.read === this.toldRead || this.flow.mustPause?.()) return;
    this.toldRead = this.flow.read;
    this.tell();
  }

  private tell(): void {
    const { outbox, self: from, servedBy: to, call, name } = this;
    if (to === ANYONE) return;
    this.toldAt = Date.now();
    const message = { kind: 'read', from, to, call, count: this.toldRead } as const;
    attempt(outbox, () => outbox.sendFollowUp({ message, name }));
  }
}
