// One command on its way out of a bus: where it goes next, what it waits for, and what happens when it comes back.
// A command comes back only if it has reached no handler, so sending it another way never runs it twice.

import { cannotStream, noHandler } from '../bus/error.js';
import { serveLocally } from '../bus/pump.js';
import type { Cancel, Wiring } from '../bus/wiring.js';
import { nextPlace } from '../link/causes.js';
import { candidatesFor, isHandled } from '../link/family.js';
import { overflow, QUEUE_LIMIT, unanswered } from '../wire/errors.js';
import type { Returned } from '../wire/messages.js';
import { ANYONE } from '../wire/protocol.js';
import { bestFreeWay, isInReach, waysToGateways, waysToHandlers, type Way } from './choice.js';
import { Eligibility } from './eligibility.js';
import {
  awaitedDecision,
  Stage,
  type Candidate,
  type Hub,
  type LinkReply,
  type Member,
  type Sender,
} from './members.js';
import { OlderPeers } from './older-peers.js';
import { Payload } from './payload.js';
import type { Item, Loss, Obstacle } from './queue.js';
import { Refusals } from './refusals.js';

/**
 * Once a command has crossed more links than this, a hub gives up after one gateway has refused it. If every hub tried
 * every gateway, a command would take very long to fail in a ring.
 */
const MAX_SEARCHING_HOPS = 2;

export interface Request {
  bus: Wiring;
  name: string;
  payload: unknown;
  reply: LinkReply;
  /** The link that brought the command, if one did. */
  source: Member | undefined;
  /** How many links the command has crossed. */
  hops: number;
}

/** What the commands of one hub share. */
export interface Dispatcher {
  hub: Hub;
  /**
   * The commands that wait for a peer, or for a free place under a link's `concurrency`. Commands that wait only to
   * keep their order count towards no limit.
   */
  waitingCommands: Set<Command>;
  /** Counts the commands that have left, so that peers can take turns. */
  turns: number;
}

export function takeTurn(dispatcher: Dispatcher, { offer }: Way): void {
  dispatcher.turns++;
  offer.turn = dispatcher.turns;
}

/**
 * What a command does next: it goes to a peer, waits at an obstacle, runs on a handler that the bus has gained
 * meanwhile, or fails for the given reason.
 */
type Step = Way | Obstacle | 'local' | 'nowhere' | 'overflow';

export class Command implements Item, Sender {
  readonly place = nextPlace();
  waitsFor: Item['waitsFor'] = undefined;
  private step: Step;
  private payload: Payload;
  private readonly eligibility: Eligibility;
  /**
   * True until the command has waited or come back. Until then, the links that the hub found for it are still current.
   */
  private isFresh = true;
  /** How often the command has been started. The count tells the latest start from an earlier one. */
  private starts = 0;
  private readonly refusals = new Refusals();
  /** The bus that sent the command here wants it back, unless the command can go to a handler. */
  private isRecalled = false;
  /** This bus has sent the command to a peer, and has asked that peer to return it. */
  private isRecalling = false;
  /** Set if the command is a stream. */
  private readonly olderPeers: OlderPeers | undefined;
  private cancelCall: Cancel | undefined = undefined;
  private cancellation: { reason: unknown } | undefined = undefined;

  /** `taken` is the way by which the command has left already, if it has. */
  constructor(
    private readonly dispatcher: Dispatcher,
    private readonly request: Request,
    candidates: Candidate[],
    taken?: Way,
  ) {
    this.step = taken ?? 'nowhere';
    this.payload = new Payload(request.payload);
    this.eligibility = new Eligibility(candidates);
    this.olderPeers = request.reply.flow && new OlderPeers(request.hops);
  }

  get links(): Member[] {
    return this.eligibility.links;
  }

  get link(): Member | undefined {
    return typeof this.step === 'object' ? this.step.member : undefined;
  }

  nameOn(link: Member): string | undefined {
    return this.eligibility.candidates[this.links.indexOf(link)]?.name;
  }

  plan(): Obstacle | undefined {
    if (!this.isFresh) this.findLinks();
    const step = this.findStep();
    const { waitingCommands } = this.dispatcher;
    this.step = step;
    if (step !== 'peer' && step !== 'room') return undefined;
    if (waitingCommands.size >= QUEUE_LIMIT && !waitingCommands.has(this)) {
      this.step = 'overflow';
      return undefined;
    }
    if (!this.cancellation) waitingCommands.add(this);
    this.eligibility.noteWait();
    return step;
  }

  keep(): void {
    const { eligibility } = this;
    const toHandlers = waysToHandlers(eligibility.candidates);
    this.isFresh = false;
    eligibility.noteWait();
    try {
      this.payload.copyFor(toHandlers.length ? toHandlers : eligibility.candidates);
    } catch (error) {
      this.dispatcher.waitingCommands.delete(this);
      throw error;
    }
  }

  leave(loss?: Loss): void {
    const { step, request } = this;
    const { name, reply } = request;
    if (!this.isFresh) this.dispatcher.waitingCommands.delete(this);
    if (typeof step === 'object') this.start(() => this.call(step));
    else if (step === 'local') this.start(() => this.serve());
    else if (step === 'overflow') reply.reject(overflow(name, awaitedDecision(this.links)));
    else if (loss || this.eligibility.isRestricted) reply.reject(unanswered(name, loss?.cause));
    else this.refuse();
  }

  cancel(reason: unknown): void {
    this.cancellation = { reason };
    this.dispatcher.hub.queue.remove(this);
    this.dispatcher.waitingCommands.delete(this);
    this.cancelCall?.(reason);
  }

  takeBack(returned?: Returned): void {
    const { request } = this;
    request.reply.sentTo = undefined;
    if (returned) this.payload = new Payload(returned.payload);
    // The user may have changed a payload that was never copied, so it can't be sent a second time.
    else if (!this.payload.isCopied && !request.source) return this.refuse();
    const way = this.step as Way;
    if (returned?.hasMetOlderPeer) this.olderPeers?.note(way);
    // A restricted command was sent with just enough hops for the distance that the peer had offered. If the peer has
    // changed its offer since, the return doesn't count as a refusal.
    const isOutdated = this.eligibility.isRestricted && ![...way.peer.offers.values()].includes(way.offer);
    this.refusals.noteReturn(way, !this.isRecalling && !isOutdated);
    this.isRecalling = false;
    this.requeue();
  }

  wantsBack(): boolean {
    this.findLinks();
    this.isRecalling = this.isRecalled || this.handlerWays().length > 0 || this.hasLocalHandler();
    return this.isRecalling;
  }

  /** Called when the bus that sent the command here asks for it back. */
  recall(): void {
    // A restricted command is not returned. Its sender doesn't know of the restriction, and could send it back here to
    // leave by a newer link.
    if (this.isRecalled || this.eligibility.isRestricted) return;
    this.isRecalled = true;
    if (!this.waitsFor) this.link?.recall?.();
    else if (!this.plan()) this.requeue();
  }

  private requeue(): void {
    const { queue } = this.dispatcher.hub;
    this.isFresh = false;
    queue.remove(this);
    try {
      queue.add(this);
    } catch (error) {
      this.request.reply.reject(error);
    }
  }

  private findLinks(): void {
    const { routes } = this.dispatcher.hub;
    const { bus, name, source } = this.request;
    this.eligibility.update(candidatesFor(routes, bus, name, source), routes);
  }

  /**
   * In order of preference, the command goes to a handler, waits for a link that has no peer yet, goes to a gateway, or
   * waits for a channel that is starting.
   */
  private findStep(): Step {
    const { hops } = this.request;
    const toHandlers = this.handlerWays();
    if (toHandlers.length) return bestFreeWay(toHandlers, hops) ?? obstacleOn(toHandlers);
    if (this.hasLocalHandler()) return 'local';
    if (this.isRecalled) return 'nowhere';
    const awaited = this.olderPeers?.hasMetOne ? [] : this.links;
    if (awaited.some((member) => member.state <= Stage.Greeted)) return 'peer';
    const toGateways = this.gatewayWays();
    if (toGateways.length) return bestFreeWay(toGateways, hops) ?? obstacleOn(toGateways);
    return awaited.some((member) => this.eligibility.mayAwaitTabs(member)) ? 'peer' : 'nowhere';
  }

  private handlerWays(): Way[] {
    return this.permitted(waysToHandlers(this.eligibility.candidates));
  }

  private gatewayWays(): Way[] {
    if (this.refusals.hasMetDeadEnd && this.request.hops > MAX_SEARCHING_HOPS) return [];
    return this.permitted(waysToGateways(this.eligibility.candidates));
  }

  private permitted(all: Way[]): Way[] {
    const ways = all.filter((way) => this.mayTake(way));
    return this.olderPeers?.avoid(ways) ?? ways;
  }

  private mayTake(way: Way): boolean {
    return isInReach(way, this.request.hops) && this.refusals.permits(way) && this.eligibility.permits(way);
  }

  /**
   * Only a command that came by a link may fall back on a local handler. A bus's own command is meant for a peer,
   * because a tab may ask the other tabs for something that it then goes on to serve itself.
   */
  private hasLocalHandler(): boolean {
    const { source, bus, name } = this.request;
    return source !== undefined && isHandled(bus, name);
  }

  /** Over a synchronous transport, the command may come back and leave again, or be cancelled, within `begin`. */
  private start(begin: () => Cancel | undefined): void {
    this.starts++;
    const { starts } = this;
    try {
      const cancel = begin();
      if (starts === this.starts) this.cancelCall = cancel;
      if (this.cancellation) cancel?.(this.cancellation.reason);
    } catch (error) {
      this.request.reply.reject(error);
    }
  }

  private call(way: Way): Cancel {
    const { member, peer, name } = way;
    const { dispatcher, eligibility, payload } = this;
    const { reply, hops } = this.request;
    // NATS doesn't return the payload when nobody serves a command, and another link may yet take it.
    if (peer.id === ANYONE && this.links.length > 1) payload.copyFor([way]);
    const [value, moved] = payload.forLink(member);
    takeTurn(dispatcher, way);
    return member.call(peer, name, value, reply, eligibility.hopsFor(way, hops), moved, this);
  }

  private serve(): Cancel | undefined {
    const { bus, name, reply } = this.request;
    const [value] = this.payload.truest();
    reply.sentTo = 'local';
    return serveLocally(bus, name, value, reply);
  }

  private refuse(): void {
    const { bus, name, reply, source } = this.request;
    const [value, moved] = this.payload.truest();
    const hasMetOlderPeer = this.olderPeers?.hasMetOne;
    const returned: Returned = hasMetOlderPeer ? { payload: value, hasMetOlderPeer } : { payload: value };
    if (reply.receipt) Object.assign(reply.receipt, { returned, moved });
    if (hasMetOlderPeer) return reply.reject(cannotStream(name, 'every peer on its way'));
    // The explanation names this bus's links, so it is left out of an error that goes to a peer.
    const reasons = source ? '' : (bus.explain?.(name) ?? this.dispatcher.hub.explain(bus, name));
    reply.reject(noHandler(name, reasons));
  }
}

const obstacleOn = (ways: Way[]): Obstacle =>
  ways.some(({ member }) => member.state >= Stage.Listening) ? 'room' : 'peer';
