// The peers that have returned one command, and whether they get another try.

import { waysToGateways, type Way } from './choice.js';
import type { Peer } from './members.js';

/**
 * The most times that one peer is tried, however often its offers change. Each peer has its own count, so that no peer
 * uses up another's tries.
 */
const MAX_TRIES = 16;

interface Returns {
  count: number;
  /** The peer's offers when it last refused. It gets another try once they have changed. */
  refusedAt?: Peer['offers'];
}

export class Refusals {
  /** A gateway has refused the command, and still claims to be a gateway for it. */
  hasMetDeadEnd = false;
  private byPeer: Map<Peer, Returns> | undefined = undefined;

  /**
   * Notes that a peer has returned the command. Not every return is a refusal: this bus may have asked for the command
   * back, for example.
   */
  noteReturn(way: Way, isRefusal: boolean): void {
    const { peer } = way;
    this.byPeer ??= new Map();
    const count = (this.byPeer.get(peer)?.count ?? 0) + 1;
    this.byPeer.set(peer, { count, refusedAt: isRefusal ? peer.offers : undefined });
    if (isRefusal && waysToGateways([way]).some((other) => other.peer === peer)) this.hasMetDeadEnd = true;
  }

  permits({ peer }: Way): boolean {
    const returns = this.byPeer?.get(peer);
    return !returns || (returns.count < MAX_TRIES && returns.refusedAt !== peer.offers);
  }
}
