// One client's part in retained values: the audiences that it is in, and its limit on them.

import { topicAt } from '../../retained/topic.js';
import { isPattern } from '../../../core/patterns.js';
import type { RetainedMessage, Value, Want } from '../../wire/messages.js';
import { FULL_DEPTH } from '../../wire/protocol.js';
import { Audience } from './audience.js';
import type { Client } from './client.js';
import type { ClientHost } from './host.js';
import { SERVER } from './writer.js';

/** How many values that the server doesn't hold a client may ask for, or say that it has. */
const MAX_UNHELD = 1000;

export class ClientValues {
  private readonly audiences = new Set<Audience>();
  /** Those that count against the limit, the oldest first. */
  private readonly counted = new Set<Audience>();
  private hasReportedLimit = false;

  constructor(
    private readonly client: Client,
    private readonly host: ClientHost,
  ) {}

  receive(message: Exclude<RetainedMessage, Value>): void {
    const { client, host } = this;
    if (message.kind === 'want') return this.receiveWant(message);
    if (message.kind === 'has' && message.mayHave) return this.becomeSource(message.name);
    const audience = host.audienceOf(message.name);
    if (!audience) return;
    if (message.kind === 'searched') return audience.takeReply(client, message);
    if (message.kind === 'unwant') audience.unfollow(client);
    else audience.removeSource(client);
    if (!audience.has(client)) this.leave(audience);
  }

  /** A client of 0.2.0 doesn't say what it has. It is asked for the values that its `incoming` names outright. */
  greetOlder(): void {
    const { incoming, bus } = this.client;
    for (const name of incoming) if (!isPattern(name) && topicAt(bus, name)) this.becomeSource(name);
  }

  /** Counts a value against the limit, and drops the oldest if that is passed. A held value costs nothing. */
  count(audience: Audience): void {
    const { counted, client } = this;
    counted.delete(audience);
    if (!audience.isHeld && this.audiences.has(audience)) counted.add(audience);
    if (counted.size <= MAX_UNHELD) return;
    const [oldest] = counted;
    counted.delete(oldest);
    if (oldest.isHeld) return;
    const { name } = oldest;
    this.leave(oldest);
    client.send({ kind: 'searched', from: SERVER, name, requestId: 0, depth: FULL_DEPTH, isDropped: true });
    this.reportLimit(name);
  }

  leaveAll(): void {
    for (const audience of this.audiences) this.leave(audience);
  }

  private receiveWant(want: Want): void {
    const { client } = this;
    const { name, requestId, needsReply } = want;
    if (client.sends(name)) this.join(name, (audience) => audience.follow(client, want));
    else if (needsReply) client.send({ kind: 'searched', from: SERVER, name, requestId, depth: FULL_DEPTH });
    // A client of 0.2.0 asks for each value that it holds, which is the only sign that it has one.
    if (!client.isCurrent) this.becomeSource(name);
  }

  private becomeSource(name: string): void {
    if (this.client.takes(name)) this.join(name, (audience) => audience.addSource(this.client));
  }

  private join(name: string, enter: (audience: Audience) => void): void {
    const audience = this.host.audienceOf(name) ?? new Audience(this.host, name);
    this.audiences.add(audience);
    enter(audience);
    this.count(audience);
  }

  private leave(audience: Audience): void {
    this.audiences.delete(audience);
    this.counted.delete(audience);
    audience.unfollow(this.client);
    audience.removeSource(this.client);
  }

  private reportLimit(name: string): void {
    if (this.hasReportedLimit) return;
    const { label, report } = this.client;
    this.hasReportedLimit = true;
    report(
      new RangeError(
        `The peers of "${label}" ask for more than ${MAX_UNHELD} values that this side doesn't retain, ` +
          `so their oldest request, for "${name}", is dropped. Retain fewer names there, or narrow the lists here`,
      ),
    );
  }
}
