// One command on its way out of a bus: where it goes next, what it waits for, and what happens when it comes back.
// A command comes back only if it has reached no handler, so sending it another way never runs it twice.

import { noHandler } from '../../bus/error.js';
import type { Cancel, Wiring } from '../../bus/wiring.js';
import { overflow, QUEUE_LIMIT, unanswered } from '../wire/errors.js';
import type { Returned } from '../wire/messages.js';
import { ANYONE, MAX_HOPS } from '../wire/protocol.js';
import { nextPlace } from './causes.js';
import { bestFreeWay, NO_ECHO, waysToGateways, waysToHandlers, type Way } from './choice.js';
import { candidatesFor, isHandled, type Candidate } from './family.js';
import { Stage, type Hub, type LinkReply, type Member, type Peer, type Sender } from './members.js';
import type { Item, Loss, Obstacle } from './queue.js';

/** How often one bus sends one command out, however often its peers' offers change. */
const MAX_TRIES = 16;

/** A hub beyond this many links gives up after one gateway has failed it. If all hubs tried all, a ring would take ages. */
const MAX_SEARCHING_HOPS = 2;

export interface Request {
  bus: Wiring;
  name: string;
  payload: unknown;
  reply: LinkReply;
  /** The link that brought the command, if one did. */
  source: Member | undefined;
  /** How many links it has crossed. */
  hops: number;
}

/** What the commands of one hub share. */
export interface Dispatcher {
  hub: Hub;
  /** The commands that have an obstacle. */
  blocked: Set<Command>;
  /** Counts the commands that have left, so that peers can take turns. */
  turns: number;
}

/** A peer to go to, an obstacle to wait at, a handler that the bus has gained meanwhile, or the reason to fail. */
type Step = Way | Obstacle | 'local' | 'nowhere' | 'overflow';

export class Command implements Item, Sender {
  readonly place = nextPlace();
  waitsFor: Item['waitsFor'] = undefined;
  private step: Step = 'nowhere';
  /** Set once `request.payload` is a copy of this command's own. It lists what in the copy is to be moved. */
  private moved: object[] | undefined = undefined;
  /** The links that the command has waited for. The set is made when the command first waits. */
  private awaited: Set<Member> | undefined = undefined;
  /** Whether a peer offered the command when it last had to wait. */
  private hadHandler = false;
  /** Set once a link that it waited for has closed. The command then never goes by any link but these. */
  private allowed: Candidate[] | undefined = undefined;
  private readonly firstCandidates: Candidate[];
  /** The peers that have returned it, each with its offers of that time. A peer gets another try once they change. */
  private refusals: Map<Peer, Peer['offers']> | undefined = undefined;
  private hasMetDeadEnd = false;
  private tries = 0;
  /** The bus that sent it here wants it back, unless it can go to a handler. */
  private isRecalled = false;
  /** This bus has asked the peer that has it to return it. */
  private isRecalling = false;
  private cancelCall: Cancel | undefined = undefined;
  private cancellation: { reason: unknown } | undefined = undefined;

  constructor(
    private readonly dispatcher: Dispatcher,
    private readonly request: Request,
    private candidates: Candidate[],
  ) {
    this.firstCandidates = candidates;
  }

  get links(): Member[] {
    return this.candidates.map(({ member }) => member);
  }

  get link(): Member | undefined {
    return typeof this.step === 'object' ? this.step.member : undefined;
  }

  obstacle(): Obstacle | undefined {
    if (this.awaited) this.updateCandidates();
    const step = this.findStep();
    const { blocked } = this.dispatcher;
    this.step = step;
    if (step !== 'peer' && step !== 'room') return undefined;
    if (blocked.size >= QUEUE_LIMIT && !blocked.has(this)) {
      this.step = 'overflow';
      return undefined;
    }
    if (!this.cancellation) blocked.add(this);
    this.noteAwaited();
    return step;
  }

  keep(): void {
    this.noteAwaited();
    if (this.moved) return;
    // A socket's copy is JSON, and a worker's is a clone. The link that is likeliest to take the command makes it.
    const [likeliest] = [...waysToHandlers(this.candidates), ...this.candidates];
    try {
      this.copyFor(likeliest);
    } catch (error) {
      this.dispatcher.blocked.delete(this);
      throw error;
    }
  }

  leave(loss?: Loss): void {
    const { step, request } = this;
    const { bus, name, payload, reply } = request;
    if (this.awaited) this.dispatcher.blocked.delete(this);
    if (typeof step === 'object') this.call(step);
    else if (step === 'local') this.start(() => bus.serve(name, payload, reply));
    else if (step === 'overflow') reply.reject(overflow(name));
    else if (loss || this.allowed) reply.reject(unanswered(name, loss?.cause));
    else this.refuse();
  }

  cancel(reason: unknown): void {
    this.cancellation = { reason };
    this.dispatcher.hub.queue.remove(this);
    this.dispatcher.blocked.delete(this);
    this.cancelCall?.(reason);
  }

  takeBack(returned?: Returned): void {
    const way = this.step as Way;
    const { request } = this;
    request.reply.sentTo = undefined;
    if (returned) request.payload = returned.payload;
    // The user may have changed a payload that was never copied, so it can't be sent a second time.
    else if (!this.moved && !request.source) return this.refuse();
    if (!this.isRecalling) this.noteRefusal(way);
    this.isRecalling = false;
    this.moved = [];
    this.awaited ??= new Set();
    this.dispatcher.hub.queue.add(this);
  }

  wantsBack(): boolean {
    this.updateCandidates();
    this.isRecalling = this.isRecalled || this.handlerWays().length > 0 || this.hasLocalHandler();
    return this.isRecalling;
  }

  /** Called when the bus that sent the command here asks for it back. */
  recall(): void {
    // Elsewhere it could go by a link that it is barred from here.
    if (this.isRecalled || this.allowed) return;
    this.isRecalled = true;
    if (!this.waitsFor) return this.link?.recall?.();
    if (this.obstacle()) return;
    this.dispatcher.hub.queue.remove(this);
    this.dispatcher.hub.queue.add(this);
  }

  /** A handler comes first, then a link that has no peer yet, then a gateway, and then a channel that is starting. */
  private findStep(): Step {
    const { hops } = this.request;
    const toHandlers = this.handlerWays();
    if (toHandlers.length) return bestFreeWay(toHandlers, hops) ?? obstacleOn(toHandlers);
    if (this.hasLocalHandler()) return 'local';
    if (this.isRecalled) return 'nowhere';
    if (this.candidates.some(({ member }) => member.state <= Stage.Greeted)) return 'peer';
    const toGateways = this.gatewayWays();
    if (toGateways.length) return bestFreeWay(toGateways, hops) ?? obstacleOn(toGateways);
    const isChannelStarting = this.candidates.some(({ member }) => member.state === Stage.Listening);
    return isChannelStarting && !this.allowed ? 'peer' : 'nowhere';
  }

  private handlerWays(): Way[] {
    // An echo could lead back to this bus, and on by a link that was made afterwards.
    return this.usable(waysToHandlers(this.candidates), this.allowed ? NO_ECHO : Infinity);
  }

  private gatewayWays(): Way[] {
    if (this.hasMetDeadEnd && this.request.hops > MAX_SEARCHING_HOPS) return [];
    // Only NATS is a gateway at no distance. Any other may be waiting for a link that was made afterwards.
    return this.usable(waysToGateways(this.candidates), this.allowed ? 0 : Infinity);
  }

  private usable(ways: Way[], farthest: number): Way[] {
    if (this.tries >= MAX_TRIES) return [];
    const limit = Math.min(farthest, MAX_HOPS - 1 - this.request.hops);
    return ways.filter(({ peer, distance }) => distance <= limit && this.refusals?.get(peer) !== peer.offers);
  }

  /** A bus's own command is meant for a peer: a tab may ask the others for what it goes on to serve itself. */
  private hasLocalHandler(): boolean {
    const { source, bus, name } = this.request;
    return source !== undefined && isHandled(bus, name);
  }

  private noteAwaited(): void {
    const offering = waysToHandlers(this.candidates).map(({ member }) => member);
    this.awaited ??= new Set();
    for (const { member } of this.candidates) {
      if (member.state <= Stage.Greeted || offering.includes(member)) this.awaited.add(member);
    }
    this.hadHandler = offering.length > 0;
  }

  /** A link that replaces a closed one may be another user's, so it never gets what waited for the closed one. */
  private updateCandidates(): void {
    const { routes } = this.dispatcher.hub;
    const { bus, name, source } = this.request;
    if (!this.allowed && [...(this.awaited ?? [])].some((member) => !routes.has(member))) {
      // A pool may get a new worker before it loses an old one. A link with no peer can't be known to be such a worker.
      this.allowed = this.hadHandler ? this.candidates : this.firstCandidates;
    }
    const { allowed } = this;
    const found = candidatesFor(routes, bus, name, source);
    this.candidates = allowed ? found.filter(({ member }) => allowed.some((old) => old.member === member)) : found;
  }

  private noteRefusal(way: Way): void {
    this.refusals ??= new Map();
    this.refusals.set(way.peer, way.peer.offers);
    if (waysToGateways([way]).some(({ peer }) => peer === way.peer)) this.hasMetDeadEnd = true;
  }

  private copyFor({ member, name }: Candidate): void {
    const { request } = this;
    const [copy, moved] = member.snapshot?.(name, request.payload) ?? [request.payload, []];
    request.payload = copy;
    this.moved = moved;
  }

  private call(way: Way): void {
    const { member, peer, name, offer } = way;
    const { request, dispatcher } = this;
    // NATS doesn't return the payload when nobody serves a command, and another link may yet take it.
    if (peer.id === ANYONE && !this.moved && this.candidates.length > 1) this.copyFor(way);
    dispatcher.turns++;
    offer.turn = dispatcher.turns;
    this.start(() => member.call(peer, name, request.payload, request.reply, request.hops, this.moved, this));
  }

  /** Over a synchronous transport, the command may come back and leave again, or be cancelled, within `begin`. */
  private start(begin: () => Cancel | undefined): void {
    this.tries++;
    const { tries } = this;
    const cancel = begin();
    if (tries === this.tries) this.cancelCall = cancel;
    if (this.cancellation) cancel?.(this.cancellation.reason);
  }

  private refuse(): void {
    const { bus, name, payload, reply, source } = this.request;
    if (reply.receipt) reply.receipt.returned = { payload };
    // The reasons name this bus's links, which are no business of a peer's.
    const reasons = source ? '' : (bus.explain?.(name) ?? this.dispatcher.hub.explain(bus, name));
    reply.reject(noHandler(name, reasons));
  }
}

const obstacleOn = (ways: Way[]): Obstacle =>
  ways.some(({ member }) => member.state >= Stage.Listening) ? 'room' : 'peer';
