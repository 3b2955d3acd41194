// The clients that have spoken of one retained value. To the value's topic they are one link, with one request.
//
// A *follower* has asked for the value, and a *source* may have it. A source is asked once, when it says so, and from
// then on sends any later value by itself. So the server knows which source has the latest, and asks only that one when
// somebody lacks the value.

import { installGate, adoptOlderHolders } from '../../retained/holdings.js';
import { dropQuery, PATIENCE_MS } from '../../retained/queries.js';
import { noteFollower, removeAsker, tidyNow } from '../../retained/requests.js';
import { advanceSearches, askNewPeer, awaitRoute, forgetRoute } from '../../retained/search.js';
import { earlierOf, isLater, isSameWrite, laterOf, NO_STAMP } from '../../retained/stamps.js';
import { openTopic, type Audience as Known, type Topic } from '../../retained/topic.js';
import type { LinkRoute } from '../../retained/route.js';
import { attempt } from '../../session/carrier.js';
import type { RetainedMessage, Searched, Value, Want } from '../../wire/messages.js';
import { FULL_DEPTH, newId, type Id, type Stamp } from '../../wire/protocol.js';
import type { Client } from './client.js';
import type { ClientHost } from './host.js';
import { Ladder } from './ladder.js';
import { Letter } from './post-office.js';
import { Replies } from './replies.js';
import { SERVER } from './writer.js';

/** How long an answer is kept for the next latecomer. No client can make another send one value more often than that. */
const KEEP_MS = 900;

type Write = Pick<Value, 'args' | 'stamp' | 'isSilent'>;

type Timer = ReturnType<typeof setTimeout>;

export class Audience implements Known {
  /** By the latest value that each has had. */
  private readonly followers = new Ladder<Client>();
  /** By the latest value that each may have, and won't send unless it is asked again. */
  private readonly sources = new Ladder<Client>();
  /** The sources that have yet to answer. */
  private readonly asked = new Map<Client, { requestId: Id; timer: Timer }>();
  /** The one of them that was asked because somebody lacks the value. */
  private supplier: Client | undefined = undefined;
  /** The stamp of the latest value that has passed. */
  private latest = NO_STAMP;
  /** That value, if it was an answer, and `from` if it was a client's. */
  private kept: { args: unknown[]; stamp: Stamp; from?: Client; timer: Timer } | undefined = undefined;
  /** The bus's request, while the bus waits for the reply. */
  private busRequestId: Id | undefined = undefined;
  private readonly replies: Replies;
  private readonly route: LinkRoute;
  private readonly topic: Topic;

  constructor(
    private readonly host: ClientHost,
    readonly name: string,
  ) {
    const { bus, route } = host;
    this.replies = new Replies(name);
    this.route = route;
    adoptOlderHolders(bus, name);
    installGate(bus);
    this.topic = openTopic(bus, name);
    this.topic.audiences.set(route, this);
  }

  /** Whether the server retains the value itself. */
  get isHeld(): boolean {
    return this.topic.holdings.size > 0;
  }

  has(client: Client): boolean {
    return !!(this.followers.stampOf(client) ?? this.sources.stampOf(client));
  }

  recount(): void {
    for (const client of [...this.followers.items(), ...this.sources.items()]) client.values.count(this);
  }

  follow(client: Client, want: Want): void {
    const { stamp, requestId, needsReply } = want;
    this.followers.set(client, earlierOf(stamp, this.followers.stampOf(client) ?? stamp));
    this.serve(client, want);
    // A server that holds the value has all that its clients have sent.
    const awaitsClients = !this.isHeld && this.asked.size > 0;
    if (needsReply && this.followers.stampOf(client)) this.replies.add(client, requestId, awaitsClients);
  }

  unfollow(client: Client): void {
    if (!this.followers.delete(client)) return;
    this.replies.delete(client);
    if (this.followers.size === 0) removeAsker(this.topic, this.route, SERVER);
    this.closeIfEmpty();
  }

  /** A client that doesn't follow the value is not told when it was last written. */
  addSource(client: Client): void {
    if (this.sources.stampOf(client)) return;
    this.sources.set(client, NO_STAMP);
    if (this.sources.size === 1) this.openToBus();
    // Sending may have shown that the client has gone.
    if (!this.sources.stampOf(client)) return;
    // What a client claims to have is believed only as far as the server has seen that it exists.
    const known = laterOf(this.latest, this.stampAtBus);
    this.ask(client, earlierOf(this.followers.stampOf(client) ?? NO_STAMP, known));
    this.review();
  }

  removeSource(client: Client): void {
    if (!this.sources.delete(client)) return;
    client.send({ kind: 'unwant', from: SERVER, name: this.name });
    this.endQuestion(client);
    this.closeIfEmpty();
  }

  /** Called as a write leaves as an event, which every follower hears. */
  noteBroadcast(stamp: Stamp): void {
    this.notePassing(stamp);
    for (const client of this.followers.earlierThan(stamp)) this.noteCrossing(client, stamp);
  }

  /** Takes a client's write, as an event or a value. `deliver` gives it to the bus, which passes it to the other followers. */
  takeWrite(
    client: Client,
    { kind, args, stamp }: Pick<Value, 'args' | 'stamp'> & { kind: string },
    deliver: () => void,
  ): void {
    const had = this.followers.stampOf(client);
    this.noteCrossing(client, stamp);
    this.notePassing(stamp);
    if (kind === 'value') this.keep({ args, stamp }, client);
    try {
      deliver();
    } finally {
      if (had && isLater(had, stamp) && !isSameWrite(had, stamp)) this.correct(client, stamp);
      // A client of 0.2.0 doesn't say when it has answered in full.
      if (!client.isCurrent) this.endQuestion(client);
      this.review();
    }
  }

  takeReply(client: Client, { requestId, depth }: Searched): void {
    if (depth >= FULL_DEPTH && this.asked.get(client)?.requestId === requestId) this.endQuestion(client);
  }

  /** Takes what the topic sends to the clients as a whole. */
  hearFromBus(message: RetainedMessage): void {
    if (message.kind === 'searched') this.replies.noteDepth(message.depth);
    if (message.kind === 'value') {
      this.notePassing(message.stamp);
      if (!this.isHeld && !this.kept) this.keep(message);
      this.giveToFollowers(message);
    }
    if (message.kind === 'want') {
      if (message.needsReply) this.busRequestId = message.requestId;
      // An answer runs the server's handlers, which must not happen in the middle of a search.
      queueMicrotask(() => this.review());
    }
  }

  private get stampAtBus(): Stamp {
    return this.topic.queries.get(this.route)?.stamp ?? NO_STAMP;
  }

  /** Lets the followers on the bus's side ask the clients, now that one of them may have the value. */
  private openToBus(): void {
    const { topic, route } = this;
    noteFollower(topic);
    if (topic.queries.has(route)) return;
    awaitRoute(topic, route);
    askNewPeer(topic, route);
  }

  /** Looks for what a follower lacks: in the kept answer, on the bus and its other links, and at a source. */
  private serve(client: Client, { requestId, hops }: Pick<Want, 'requestId' | 'hops'>): void {
    const { name, kept } = this;
    if (kept) this.giveToFollowers(kept);
    const stamp = this.followers.stampOf(client);
    if (!stamp) return;
    this.replies.noteDepth(0);
    this.route.receive({ kind: 'want', from: SERVER, name, stamp, requestId, hops, needsReply: true });
    this.review();
  }

  /**
   * The shift of a client's stamps can grow, and then a write that is later at the client may be earlier here.
   * So a client whose write has lost is sent the winner, even if it has had that before.
   */
  private correct(client: Client, stamp: Stamp): void {
    if (!this.followers.stampOf(client)) return;
    this.followers.set(client, stamp);
    this.serve(client, { requestId: newId() });
  }

  private giveToFollowers({ args, stamp, isSilent }: Write): void {
    const { name } = this;
    const recipients = this.followers.earlierThan(stamp);
    if (!recipients.length) return;
    for (const client of recipients) this.noteCrossing(client, stamp);
    attempt(recipients[0].context, () => {
      const letter = new Letter({ kind: 'value', from: SERVER, name, args, stamp, isSilent }, name);
      this.host.office.send(recipients, letter);
    });
  }

  private noteCrossing(client: Client, stamp: Stamp): void {
    this.followers.raise(client, stamp);
    this.sources.raise(client, stamp);
  }

  private notePassing(stamp: Stamp): void {
    if (!isLater(stamp, this.latest)) return;
    this.latest = stamp;
    this.forgetKept();
  }

  private keep({ args, stamp }: Write, from?: Client): void {
    if (this.kept && isLater(this.kept.stamp, stamp)) return;
    this.forgetKept();
    this.kept = { args, stamp, from, timer: setTimeout(() => this.forgetKept(), KEEP_MS) };
  }

  private forgetKept(): void {
    clearTimeout(this.kept?.timer);
    this.kept = undefined;
  }

  /** Asks a source for any value that is later than `stamp`. Until it answers, it is not counted on for more than that. */
  private ask(client: Client, stamp: Stamp): void {
    const requestId = newId();
    clearTimeout(this.asked.get(client)?.timer);
    this.asked.set(client, { requestId, timer: setTimeout(() => this.endQuestion(client), PATIENCE_MS) });
    this.sources.set(client, stamp);
    client.guard.noteQuestion(client === this.supplier);
    client.send({ kind: 'want', from: SERVER, name: this.name, stamp, requestId, hops: 1, needsReply: true });
  }

  private endQuestion(client: Client): void {
    clearTimeout(this.asked.get(client)?.timer);
    if (this.supplier === client) this.supplier = undefined;
    if (this.asked.delete(client)) this.review();
  }

  /** Fetches the value if somebody lacks what a source has, and replies to those who wait once no source is being asked. */
  private review(): void {
    const { topic, route, name } = this;
    if (topic.audiences.get(route) !== this) return;
    this.giveKeptToBus();
    this.fetch();
    if (this.asked.size > 0) return;
    const { busRequestId: requestId } = this;
    this.busRequestId = undefined;
    this.replies.release();
    if (requestId !== undefined) route.receive({ kind: 'searched', from: SERVER, name, requestId, depth: FULL_DEPTH });
  }

  private giveKeptToBus(): void {
    const { kept, name, route } = this;
    if (!kept?.from || !this.topic.queries.has(route) || !isLater(kept.stamp, this.stampAtBus)) return;
    const { from, args, stamp } = kept;
    attempt(from.context, () => route.receiveValue(from, { kind: 'value', from: SERVER, name, args, stamp }));
  }

  private fetch(): void {
    const { top } = this.sources;
    if (!top || this.supplier) return;
    const offered = this.sources.stampOf(top)!;
    const stamps = [this.followers.earliest, this.topic.queries.get(this.route)?.stamp];
    if (!stamps.some((stamp) => stamp && isLater(offered, stamp))) return;
    this.supplier = top;
    this.ask(top, NO_STAMP);
  }

  private closeIfEmpty(): void {
    const { topic, route } = this;
    if (this.followers.size > 0 || this.sources.size > 0 || topic.audiences.get(route) !== this) return;
    topic.audiences.delete(route);
    this.forgetKept();
    dropQuery(topic, route);
    forgetRoute(topic, route);
    advanceSearches(topic);
    tidyNow(topic);
  }
}
