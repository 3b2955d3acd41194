// The rooms of one link to a server. All the joins of one room are *visitors* of one membership, which is:
//
// - `unasked` at first, and again whenever the link loses its server;
// - `asked` once the link has a server, and has sent it a `join`;
// - `admitted` by the server's decision.
//
// A membership ends when the server refuses it, when its last visitor leaves, or when the link closes. While any
// membership is not admitted, the link is in the state `joining`. Events and commands then wait in the client, so the
// server has to keep nothing.

import { BusError } from '../../bus/error.js';
import { dropQuery } from '../../retained/queries.js';
import { askNewPeer } from '../../retained/search.js';
import { nameAt, topicsOf, type Topic } from '../../retained/topic.js';
import type { Peer } from '../../routing/members.js';
import { tell } from '../carrier.js';
import type { Session, SessionRooms } from '../session.js';
import type { Decision } from '../../wire/messages.js';
import { newId, type Id } from '../../wire/protocol.js';
import { linkClosed, unjoinable, type Visitor } from '../../socket/visit.js';
import { isInRoom } from '../../transports/socket.js';
import { afterRoom, inTurn } from './room-turn.js';
import type { ServerLink } from './server-link.js';

interface Membership {
  name: string;
  visitors: Set<Visitor>;
  state: 'unasked' | 'asked' | 'admitted';
  wasAdmitted?: boolean;
  /** The id of the latest `join` message on this connection. */
  joinId?: Id;
  /** The leave that waits for its turn. A new visitor calls it off. */
  pendingLeave?: () => void;
}

export class Rooms implements SessionRooms {
  private readonly memberships = new Map<string, Membership>();
  private readonly session: Session;

  /** The leader of a shared socket holds nothing back, because each tab does so for its own joins. */
  static of(link: ServerLink, { mayHoldBack = true } = {}): Rooms {
    link.session.rooms ??= new Rooms(link, mayHoldBack);
    return link.session.rooms as Rooms;
  }

  private constructor(
    private readonly link: ServerLink,
    private readonly mayHoldBack: boolean,
  ) {
    this.session = link.session;
    this.session.route.postpones = (topic) => this.undecided.some(({ name }) => this.isIn(topic, name));
  }

  get holdsBack(): boolean {
    return this.mayHoldBack && this.undecided.length > 0;
  }

  /** Adds a visitor to a room, and returns a function that ends the visit. */
  enter(name: string, visitor: Visitor): () => void {
    let hasLeft = false;
    inTurn(this.session, () => {
      if (!hasLeft) this.add(name, visitor);
    });
    return () => {
      hasLeft = true;
      this.remove(name, visitor);
    };
  }

  followLink(): void {
    const { server } = this;
    for (const membership of this.memberships.values()) {
      if (!server) Object.assign(membership, { state: 'unasked', joinId: undefined });
      else if (membership.state === 'unasked') this.ask(membership, server);
    }
  }

  receive({ name, joinId, refusal }: Pick<Decision, 'name' | 'joinId' | 'refusal'>): void {
    const membership = this.memberships.get(name);
    if (membership?.joinId !== joinId) return;
    const { visitors } = membership;
    const present = [...visitors];
    if (refusal === undefined) this.admit(membership);
    else this.end(membership);
    for (const visitor of present) {
      // An earlier visitor's callback may have ended this visit.
      if (!visitors.has(visitor)) continue;
      if (refusal === undefined) visitor.admit();
      else visitor.dismiss(new BusError('DENIED', refusal), true);
    }
  }

  close(cause: unknown): void {
    for (const { name, visitors } of this.memberships.values()) {
      for (const visitor of visitors) visitor.dismiss(linkClosed(name, cause), cause !== undefined);
    }
    this.memberships.clear();
  }

  private get server(): Peer | undefined {
    const [peer] = this.session.member.peers.values();
    return peer;
  }

  private get undecided(): Membership[] {
    return [...this.memberships.values()].filter(({ state }) => state !== 'admitted');
  }

  private add(name: string, visitor: Visitor): void {
    if (this.session.lifecycle.state === 'closed') return visitor.dismiss(linkClosed(name), false);
    const membership = this.memberships.get(name) ?? this.begin(name);
    membership.visitors.add(visitor);
    membership.pendingLeave = undefined;
    if (membership.state !== 'admitted') return this.reviewHold();
    // No callback runs before `join` has returned.
    queueMicrotask(() => {
      const isStillIn = this.memberships.get(name) === membership && membership.state === 'admitted';
      if (isStillIn && membership.visitors.has(visitor)) visitor.admit();
    });
  }

  private begin(name: string): Membership {
    const membership: Membership = { name, visitors: new Set(), state: 'unasked' };
    this.memberships.set(name, membership);
    this.withdrawQueries(name);
    this.followLink();
    return membership;
  }

  private remove(name: string, visitor: Visitor): void {
    const membership = this.memberships.get(name);
    if (!membership?.visitors.delete(visitor) || membership.visitors.size > 0) return;
    const leave = (): void => {
      if (this.memberships.get(name) !== membership || membership.pendingLeave !== leave) return;
      const { context } = this.session;
      if (membership.state !== 'unasked') tell(context, { kind: 'leave', from: context.id, name });
      this.end(membership);
    };
    membership.pendingLeave = leave;
    // The link must not go on waiting for a first decision that nobody wants any more, so this leave doesn't wait
    // behind the room's messages.
    const isBeingDecidedFirst = membership.state === 'asked' && !membership.wasAdmitted;
    if (isBeingDecidedFirst) inTurn(this.session, leave);
    else afterRoom(this.session, name, leave);
  }

  private ask(membership: Membership, server: Peer): void {
    const { id, carrier } = this.session.context;
    const { name } = membership;
    const joinId = newId();
    Object.assign(membership, { state: 'asked', joinId });
    try {
      if (!server.edition) throw new Error('rooms need Busbar 0.3.0 or later on the server');
      carrier.post({ kind: 'join', from: id, name, joinId });
    } catch (error) {
      const refusal = unjoinable(name, error);
      queueMicrotask(() => this.receive({ name, joinId, refusal }));
    }
  }

  private admit(membership: Membership): void {
    Object.assign(membership, { state: 'admitted', wasAdmitted: true });
    this.link.announcer.repeat(membership.name);
    this.resume(membership.name);
  }

  private end({ name }: Membership): void {
    this.memberships.delete(name);
    this.resume(name);
  }

  /** Sends what has waited for a decision on the room, and asks for the room's retained values. */
  private resume(room: string): void {
    const { route } = this.session;
    this.reviewHold();
    for (const topic of this.topicsIn(room)) if (route.canAsk && !topic.queries.has(route)) askNewPeer(topic, route);
  }

  private reviewHold(): void {
    const { lifecycle, review } = this.session;
    const { state } = lifecycle;
    const wanted = this.holdsBack ? 'joining' : 'open';
    const mustChange = wanted === 'joining' ? state === 'open' || state === 'greeted' : state === 'joining';
    if (!mustChange) return;
    lifecycle.enter(wanted);
    review();
  }

  /**
   * Takes back the requests for a room's retained values, which the server has refused so far. They are made again
   * after the server's decision.
   */
  private withdrawQueries(room: string): void {
    const { route, context } = this.session;
    for (const topic of this.topicsIn(room).filter(({ queries }) => queries.has(route))) {
      dropQuery(topic, route);
      route.send({ kind: 'unwant', from: context.id, name: nameAt(topic, context.bus) });
    }
  }

  private topicsIn(room: string): Topic[] {
    return [...topicsOf(this.session.context.bus)].filter((topic) => this.isIn(topic, room));
  }

  private isIn(topic: Topic, room: string): boolean {
    return isInRoom(nameAt(topic, this.session.context.bus), room);
  }
}
