// Keeps one stream from the peers of earlier releases, which can't carry it.

import { ECHO_FREE_DISTANCE, type Way } from './choice.js';

/** An earlier release names no edition, and its own links note none for their peers. */
const carriesStreams = ({ peer }: Way): boolean => !!peer.edition;

export class OlderPeers {
  /** The stream has passed over such a peer. If it finds no handler it says so, and it doesn't wait for further peers. */
  hasMetOne = false;
  /** How far the nearest handler is that such a peer has kept the stream from. */
  private nearest = Infinity;

  /** `hops` is how many links the stream has crossed. */
  constructor(private readonly hops: number) {}

  /** Notes a way that has an older peer on it, as its next peer or farther on. */
  note(way: Way): void {
    this.hasMetOne = true;
    if (!way.isGateway) this.nearest = Math.min(this.nearest, way.distance);
  }

  /** In a ring, the farther offers may all be echoes of an older handler. To try every one of them would take ages. */
  avoid(ways: Way[]): Way[] {
    for (const way of ways) if (!carriesStreams(way)) this.note(way);
    const farthest = this.hops === 0 ? this.nearest + ECHO_FREE_DISTANCE : this.nearest;
    return ways.filter((way) => carriesStreams(way) && (way.isGateway || way.distance <= farthest));
  }
}
