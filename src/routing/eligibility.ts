// Which links a command may take. As a rule that is every link whose `outgoing` lets it out, including a link that was
// made after the command was sent.
//
// But a link that replaces a closed link may belong to the next user. So a command that waited for a link which then
// closed is *restricted*: it takes only older links, and no way through them that may lead back to a newer one.

import { MAX_HOPS } from '../wire/protocol.js';
import { ECHO_FREE_DISTANCE, waysToHandlers, type Way } from './choice.js';
import { Stage, type Candidate, type Member } from './members.js';

interface Wait {
  /** The links that might have taken the command while it waited. */
  awaited: Set<Member>;
  /**
   * Whether a peer offered the command, in which case the command waited only for a free place or to keep its order.
   */
  hadHandler: boolean;
}

interface Restriction {
  olderLinks: Member[];
  /**
   * Whether a distant offer may be an echo, which is an offer that has come back round a ring. It could be an echo of
   * the closed link's offer, or of a newer link's.
   */
  fearsEchoes: boolean;
  /** The links that have not closed. */
  routes: Set<Member>;
}

const linksOf = (candidates: Candidate[]): Member[] => candidates.map(({ member }) => member);

/** A peer that is linked to this bus twice passes the offers that it gets by one link back by the other. */
function isLinkedTwice({ member, peer }: Way, routes: Set<Member>): boolean {
  const others = [...routes].filter((other) => other !== member).flatMap(({ peers }) => [...peers.values()]);
  return peer.realm !== undefined && others.some(({ realm }) => realm === peer.realm);
}

export class Eligibility {
  /** The links of `candidates`. */
  links: Member[];
  private readonly linksAtSend: Member[];
  private wait: Wait | undefined = undefined;
  private restriction: Restriction | undefined = undefined;

  constructor(public candidates: Candidate[]) {
    this.links = linksOf(candidates);
    this.linksAtSend = this.links;
  }

  get isRestricted(): boolean {
    return this.restriction !== undefined;
  }

  /** Called whenever the command is found to have to wait. */
  noteWait(): void {
    const offering = linksOf(waysToHandlers(this.candidates));
    this.wait ??= { awaited: new Set(), hadHandler: false };
    this.wait.hadHandler = offering.length > 0;
    for (const member of this.links) {
      if (member.state < Stage.Open || offering.includes(member)) this.wait.awaited.add(member);
    }
  }

  /** `found` are the links that let the command out now, and `routes` are all the links that have not closed. */
  update(found: Candidate[], routes: Set<Member>): void {
    const { wait } = this;
    if (wait && !this.restriction && [...wait.awaited].some((member) => !routes.has(member))) {
      // A pool's jobs may go to a worker that joined before the old worker closed. The rule is stricter for a command
      // that has never had a handler: it keeps to the links that it had when it was sent. That is because a program may
      // well make the next user's link just before it closes the last user's.
      const olderLinks = wait.hadHandler ? this.links : this.linksAtSend;
      this.restriction = { olderLinks, fearsEchoes: wait.hadHandler, routes };
    }
    const { restriction } = this;
    this.candidates = restriction ? found.filter(({ member }) => restriction.olderLinks.includes(member)) : found;
    this.links = linksOf(this.candidates);
    if (restriction && this.candidates.length < found.length) restriction.fearsEchoes = true;
  }

  permits(way: Way): boolean {
    const { member, distance, isGateway } = way;
    if (!this.restriction) return true;
    // Another tab that waits for its socket may be signing in as the next user at this moment.
    if (isGateway && member.isBroadcast) return false;
    if (distance <= ECHO_FREE_DISTANCE) return true;
    if (isGateway && isLinkedTwice(way, this.restriction.routes)) return false;
    // While the closed link waited, this bus offered itself as a gateway at distance 1. An echo of that offer may still
    // be going round.
    return !this.restriction.fearsEchoes && (!isGateway || distance <= 1 + ECHO_FREE_DISTANCE);
  }

  /** Whether the command may wait for more tabs to answer on a channel. A tab that is alone may stay so for ever. */
  mayAwaitTabs({ state, peers }: Member): boolean {
    return state === Stage.Listening && (!this.restriction || peers.size > 0);
  }

  /**
   * The count of hops to send with the command. A restricted command is left just enough hops for its way, so that no
   * hub can divert it.
   */
  hopsFor({ distance }: Way, hops: number): number {
    return this.restriction ? Math.max(hops, MAX_HOPS - 1 - distance) : hops;
  }
}
