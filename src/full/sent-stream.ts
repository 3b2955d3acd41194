// The reader's end of a stream on a full link. On NATS, it also has to find out which link serves the stream.

import { cannotStream } from '../bus/error.js';
import type { Flow, Reply } from '../bus/wiring.js';
import type { FollowUps, Letter } from '../link/letter.js';
import { createStreamReader, type StreamReader } from '../link/stream-reader.js';
import { lostItem } from '../wire/errors.js';
import { fromFailure } from '../wire/failures.js';
import type { Call, Items, Pulse, Read, Rejection, Result } from '../wire/messages.js';
import { ANYONE, PULSE_MS, type Id } from '../wire/protocol.js';

export class SentStream {
  /** The link that serves the stream. On NATS that is `ANYONE` until its first pulse. */
  servedBy: Id;
  private readonly name: string;
  private readonly reader: StreamReader;
  private readonly timer: ReturnType<typeof setInterval> | undefined;

  constructor(
    outbox: FollowUps,
    call: Call,
    private readonly flow: Flow,
  ) {
    this.servedBy = call.to;
    this.name = call.name;
    const sendFollowUp = (letter: Letter): void => {
      (letter.message as Read).to = this.servedBy;
      if (this.servedBy !== ANYONE) outbox.sendFollowUp(letter);
    };
    this.reader = createStreamReader({ report: outbox.report, sendFollowUp }, call, flow);
    // NATS can lose the end of a stream, after which no pulse comes. The answer to a `read` then tells of the loss.
    this.timer = call.to === ANYONE ? setInterval(this.reader.tell, PULSE_MS) : undefined;
  }

  /** Takes items or a pulse. If an item has been lost, it returns the error with which the stream is to end. */
  receive(message: Items | Pulse): Error | undefined {
    this.servedBy = message.from;
    return this.reader.receive(message) ? undefined : lostItem(this.name);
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
}
