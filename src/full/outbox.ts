// Takes one link's messages through the hub's queue to the link's carrier, and copies each message that has to wait.

import { nextPlace } from '../link/causes.js';
import type { Letter } from './letter.js';
import type { Snapshot } from '../link/member.js';
import { attempt, type Reporter } from '../link/report.js';
import { awaitedDecision, Stage, type Member } from '../routing/members.js';
import type { Item, Obstacle } from '../routing/queue.js';
import { overflow, QUEUE_LIMIT, sending, unsendable } from '../wire/errors.js';
import type { BusEvent, Value } from '../wire/messages.js';
import type { Context } from './carrier.js';

export class Outbox {
  /** How many of this link's events are in the queue. */
  queuedEvents = 0;
  readonly links: Member[];
  readonly report: Reporter;

  constructor(
    readonly context: Context,
    readonly member: Member,
  ) {
    this.links = [member];
    this.report = context.report;
  }

  /** Whether the hub knows of the link. If it doesn't, the link has no peer and expects none. */
  get isAttached(): boolean {
    return this.context.hub.routes.has(this.member);
  }

  get expectsPeer(): boolean {
    return this.member.state < Stage.Listening && this.isAttached;
  }

  /** Sends an event or a retained value. `place` is that of the event in the line. */
  sendEvent(message: BusEvent | Value, place?: number): void {
    const { name } = message;
    const { carrier, hub } = this.context;
    carrier.poll?.();
    if (this.queuedEvents >= QUEUE_LIMIT && this.expectsPeer) throw overflow(name, awaitedDecision(this.links));
    // A retained value has to stay with its holder, so no part of it is transferred.
    const values = message.stamp ? undefined : message.args;
    hub.queue.add(new EventItem(this, { message, name, values }, place ?? nextPlace()));
  }

  /** Sends something about a command that is in flight, or about a request for a retained value. */
  sendFollowUp(letter: Letter): void {
    this.context.hub.queue.add(new LetterItem(this, letter, nextPlace()));
  }

  /** Posts a letter that the queue has let go. */
  post(letter: Letter): void {
    const { hub, carrier } = this.context;
    hub.flush();
    // This catches the error itself, because calling `sending` would need a closure for each message.
    try {
      carrier.post(letter.message, this.toMove(letter));
    } catch (cause) {
      throw unsendable(letter.name, cause);
    }
  }

  /** Copies a letter's message, or the payload of a command that has no message yet. */
  snapshot<Copied>(value: Copied, about: Omit<Letter, 'message'>): Snapshot<Copied> {
    return sending(about.name, () => this.context.carrier.copy(value, this.toMove(about) ?? []));
  }

  private toMove({ name, values, moved }: Omit<Letter, 'message'>): object[] | undefined {
    if (moved || !values) return moved;
    return this.context.carrier.toMove?.(name, values);
  }
}

class LetterItem implements Item {
  waitsFor: Item['waitsFor'] = undefined;
  protected isKept = false;

  constructor(
    protected readonly outbox: Outbox,
    protected letter: Letter,
    readonly place: number,
  ) {}

  get links(): Member[] {
    return this.outbox.links;
  }

  get link(): Member {
    return this.outbox.member;
  }

  /** A command in flight has its peer already, so a message about it waits only to avoid overtaking an event. */
  plan(): Obstacle | undefined {
    return this.outbox.queuedEvents > 0 && this.outbox.expectsPeer ? 'peer' : undefined;
  }

  keep(): void {
    const { message, name } = this.letter;
    const [copy, moved] = this.outbox.snapshot(message, this.letter);
    this.letter = { message: copy, name, moved };
    this.isKept = true;
  }

  leave(): void {
    const { outbox, letter } = this;
    if (this.isKept) attempt(outbox.context, () => outbox.post(letter));
    else outbox.post(letter);
  }
}

class EventItem extends LetterItem {
  nameOn(link: Member): string | undefined {
    return link === this.link ? this.letter.name : undefined;
  }

  override plan(): Obstacle | undefined {
    return this.outbox.expectsPeer ? 'peer' : undefined;
  }

  override keep(): void {
    super.keep();
    this.outbox.queuedEvents++;
  }

  override leave(): void {
    if (this.isKept) this.outbox.queuedEvents--;
    if (this.outbox.isAttached) super.leave();
  }
}
