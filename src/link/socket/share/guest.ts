// The leader's end of one tab's line. To the leader's bus that tab is a *guest*: a peer that is there from the start
// and offers no commands, so that nothing ever waits for a tab that is busy or frozen.

import type { Bus } from '../../../bus/bus.js';
import { offersFor } from '../../routing/offers.js';
import { attempt, tell } from '../../session/carrier.js';
import type { CommonLinkOptions } from '../../session/options.js';
import { createSession, type Session } from '../../session/session.js';
import { copyAsJson, parse, stringify } from '../../wire/json.js';
import type { Join, Message, Terms } from '../../wire/messages.js';
import { EDITION, type Id, type Offer } from '../../wire/protocol.js';
import { createReader } from '../../wire/reader.js';
import type { Announcer } from '../client/announcer.js';
import type { Rooms } from '../client/rooms.js';
import type { End, Line } from './line.js';

/** What all the guests of a leader share. */
export interface House {
  bus: Bus;
  options: CommonLinkOptions;
  rooms: Rooms;
  announcer: Announcer;
  /** Called when a guest has ended its line, or has died. */
  onGone(guest: Guest): void;
}

export class Guest {
  private readonly session: Session;
  /** For each room that the tab has asked for, the function that leaves it. */
  private readonly exits = new Map<string, () => void>();
  /** The retained values that the tab has announced. */
  private readonly claims = new Set<string>();
  /** The latest offer as text. There is none until the leader has a connection, and that is what makes the tab wait. */
  private lastOffered: string | undefined = undefined;

  constructor(
    private readonly house: House,
    private readonly line: Line,
    tab: Id,
  ) {
    this.session = createSession(house.bus, house.options, {
      label: 'tab',
      post: (message) => line.post(stringify(message)),
      copy: copyAsJson,
      isJson: true,
      offer: (offers) => this.isGreeted && this.offer(offers),
      stop: () => this.withdraw(),
    });
    const { context, member, lifecycle } = this.session;
    const read = createReader((message) => this.receive(message), context.report);
    line.hear = (data) => (typeof data === 'string' ? read(parse(data)) : house.onGone(this));
    // A peer with no edition is not counted on to reply, so a search for a retained value waits only a moment for it.
    member.peers.set(tab, { id: tab, offers: new Map() });
    lifecycle.enter('open');
  }

  get isGreeted(): boolean {
    return this.lastOffered !== undefined;
  }

  /** Called once the leader has a connection. It opens the tab's link. */
  greet(terms: Terms): void {
    const { context, member, route } = this.session;
    tell(context, { kind: 'hello', from: context.id, terms });
    this.offer(offersFor(context.hub.routes, member));
    route.greet();
  }

  /** Tells the tab why its line is over. The tab answers by ending the line too. */
  dismiss(end: End): void {
    this.line.post(end);
    this.line.post = () => {};
    this.session.close();
  }

  close(): void {
    this.line.close();
    this.session.close();
  }

  private offer(offers: Offer[]): void {
    const { context } = this.session;
    const text = JSON.stringify(offers);
    if (text === this.lastOffered) return;
    this.lastOffered = text;
    tell(context, { kind: 'offer', from: context.id, realm: context.id, offers, edition: EDITION });
  }

  private receive(message: Message): void {
    if (this.session.lifecycle.state === 'closed') return;
    if (message.kind === 'join') this.join(message);
    else if (message.kind === 'leave') this.leave(message.name);
    else if (message.kind === 'has') this.claim(message.name, message.mayHave);
    else this.session.receive(message);
  }

  private join({ name, joinId }: Join): void {
    const { context } = this.session;
    const decide = (refusal?: string): void => {
      // The tab's commands have waited for this, and need the offers that came with it.
      context.hub.flush();
      tell(context, { kind: 'decision', from: context.id, name, joinId, refusal });
    };
    const dismiss = ({ message }: Error): void => {
      this.exits.delete(name);
      decide(message);
    };
    this.leave(name);
    this.exits.set(name, this.house.rooms.enter(name, { admit: decide, dismiss }));
  }

  private leave(room: string): void {
    this.exits.get(room)?.();
    this.exits.delete(room);
  }

  private claim(name: string, mayHave: boolean): void {
    if (mayHave) this.claims.add(name);
    else this.claims.delete(name);
    attempt(this.session.context, () => this.house.announcer.claim(name, this, mayHave));
  }

  private withdraw(): void {
    for (const room of this.exits.keys()) this.leave(room);
    for (const name of this.claims) this.claim(name, false);
  }
}
