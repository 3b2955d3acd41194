// Takes a host's messages through the hub's queue to its clients. A message is one item of the queue, however many
// clients get it.

import { nextPlace } from '../link/causes.js';
import type { Hub, Member } from '../routing/members.js';
import type { Item } from '../routing/queue.js';
import { unsendable } from '../wire/errors.js';
import { readMessage, stringify } from '../wire/fields.js';
import { parse } from '../wire/json.js';
import type { Message } from '../wire/messages.js';
import type { Stamp } from '../wire/protocol.js';

/** A message as it was when it was sent, written once for all the clients. */
export class Envelope {
  readonly text: string;
  readonly stamp: Stamp | undefined;
  private copy: Message | undefined = undefined;

  /** Throws if JSON can't carry the message. `name` is the event or command to name in that error. */
  constructor(message: Message, name: string) {
    this.stamp = 'stamp' in message ? message.stamp : undefined;
    try {
      this.text = stringify(message);
    } catch (cause) {
      throw unsendable(name, cause);
    }
  }

  /** The text for a client whose clock differs. */
  withStamp(stamp: Stamp): string {
    this.copy ??= readMessage(parse(this.text));
    return stringify({ ...this.copy, stamp } as Message);
  }
}

export interface Recipient {
  /** It never throws, and runs none of the user's code. */
  take(envelope: Envelope): void;
}

class Parcel implements Item {
  waitsFor: Item['waitsFor'] = undefined;

  constructor(
    private readonly office: PostOffice,
    readonly envelope: Envelope,
    public recipients: Iterable<Recipient>,
    readonly place: number,
  ) {}

  get links(): Member[] {
    return this.office.links;
  }

  plan(): undefined {
    return undefined;
  }

  /** The envelope is a text already, so there is nothing to copy. */
  keep(): void {
    this.office.held.add(this);
  }

  leave(): void {
    this.office.deliver(this);
  }
}

export class PostOffice {
  readonly links: Member[];
  /** The parcels that wait for their cause to leave first. */
  readonly held = new Set<Parcel>();
  /** The actions that wait for the current delivery to end. It is set only while a parcel is being delivered. */
  private afterwards: (() => void)[] | undefined = undefined;

  constructor(
    private readonly hub: Hub,
    host: Member,
  ) {
    this.links = [host];
  }

  /** Queues an envelope for some clients. For an event, `place` is the event's place in the line. */
  send(recipients: Recipient[], envelope: Envelope, place = nextPlace()): void {
    this.hub.queue.add(new Parcel(this, envelope, recipients, place));
  }

  deliver(parcel: Parcel): void {
    const { afterwards: outer } = this;
    const afterwards = outer ?? [];
    if (this.held.size) this.held.delete(parcel);
    this.afterwards = afterwards;
    try {
      this.hub.flush();
      for (const recipient of parcel.recipients) recipient.take(parcel.envelope);
    } finally {
      this.afterwards = outer;
    }
    if (!outer) for (const action of afterwards) action();
  }

  /**
   * Runs an action once no parcel is half delivered, because what the user's code sends must not overtake that parcel.
   */
  whenIdle(action: () => void): void {
    if (this.afterwards) this.afterwards.push(action);
    else action();
  }

  /** Gives a client that is about to be closed what is held for it. The other clients still wait for the cause. */
  sendBeforeClose(recipient: Recipient): void {
    for (const parcel of [...this.held].sort((one, other) => one.place - other.place)) {
      // A set avoids searching all the recipients for each of many clients that one handler closes.
      const recipients = parcel.recipients instanceof Set ? parcel.recipients : new Set(parcel.recipients);
      parcel.recipients = recipients;
      if (recipients.delete(recipient)) recipient.take(parcel.envelope);
    }
  }
}
