// The handler's end of a stream on one link: it sends the items, and hears how far the reader has come.

import type { Flow } from '../bus/wiring.js';
import { closed } from '../wire/errors.js';
import type { Call, Items, Read } from '../wire/messages.js';
import { ANYONE, PULSE_MS, type Id } from '../wire/protocol.js';
import { isObject } from '../wire/reader.js';
import { attempt } from '../full/carrier.js';
import type { FollowUps } from './failure.js';

/** A handler that waits for its reader would wait for ever if the reader had died unnoticed. */
const MOST_UNANSWERED_PULSES = 6;

/** How a server keeps one client's streams from outrunning that client's socket. */
export interface Pacer {
  /** Returns whether the stream has to pause. If so, the pacer calls the flow's `resume` later. */
  pauses(flow: Flow): boolean;
  noteItem(): void;
  forget(flow: Flow): void;
}

export interface StreamOutbox extends FollowUps {
  readonly serverPacer?: Pacer;
}

export class ServedStream implements Flow {
  readonly buffer: number;
  given = 0;
  read = 0;
  resume: Flow['resume'] = undefined;
  private readonly name: string;
  private readonly address: { from: Id; to: Id; call: number };
  private timer: ReturnType<typeof setInterval> | undefined = undefined;
  private unansweredPulses = 0;

  /** `fail` ends the stream for its reader and its handler. */
  constructor(
    private readonly outbox: StreamOutbox,
    self: Id,
    { from, to, call, name, buffer }: Call,
    private readonly fail: (error: unknown) => void,
  ) {
    this.buffer = buffer!;
    this.name = name;
    this.address = { from: self, to: from, call };
    // A server needs no pulses, because its heartbeat finds its dead clients.
    if (outbox.serverPacer) return;
    this.timer = setInterval(() => this.pulse(), PULSE_MS);
    // On NATS, a first pulse tells the reader which link has got its command, and that this link supports streams.
    if (to === ANYONE) this.pulse();
  }

  give(value: unknown): void {
    const { outbox, name } = this;
    const { from, to, call } = this.address;
    const message: Items = { kind: 'items', from, to, call, count: this.given, values: [value] };
    this.given++;
    outbox.serverPacer?.noteItem();
    try {
      outbox.sendFollowUp({ message, name, values: isObject(value) ? message.values : undefined });
    } catch (error) {
      this.fail(error);
    }
  }

  mustPause(): boolean {
    return this.outbox.serverPacer?.pauses(this) ?? false;
  }

  receive({ count }: Read): void {
    this.unansweredPulses = 0;
    if (count <= this.read) return;
    this.read = Math.min(count, this.given);
    this.resume?.();
  }

  stop(): void {
    clearInterval(this.timer);
    this.outbox.serverPacer?.forget(this);
  }

  private pulse(): void {
    const { outbox, name } = this;
    if (this.unansweredPulses >= MOST_UNANSWERED_PULSES)
      return this.fail(closed(`"${name}" had ended`, new Error("Its reader hasn't answered for a minute")));
    this.unansweredPulses++;
    const message = { kind: 'pulse', ...this.address, count: this.given } as const;
    attempt(outbox.context, () => outbox.sendFollowUp({ message, name }));
  }
}
