// Keeps one stream away from the peers of earlier releases, which can't carry streams.

import { ECHO_FREE_DISTANCE, type Way } from './choice.js';

/** A peer of an earlier release names no edition. And a link of an earlier release records no edition for its peers. */
const carriesStreams = ({ peer }: Way): boolean => !!peer.edition;

export class OlderPeers {
  /**
   * The stream has passed over a peer of an earlier release. It then waits for no further peers, and if it finds no
   * handler, its error gives this reason.
   */
  hasMetOne = false;
  /** The distance to the nearest handler that the stream couldn't reach because of an older peer. */
  private nearest = Infinity;

  /** `hops` is how many links the stream has crossed. */
  constructor(private readonly hops: number) {}

  /** Notes a way that has an older peer on it, as its next peer or farther on. */
  note(way: Way): void {
    this.hasMetOne = true;
    if (!way.isGateway) this.nearest = Math.min(this.nearest, way.distance);
  }

  /**
   * Leaves out the ways through older peers, and the ways that are much farther than those. In a ring, the farther
   * offers may all be echoes of an older peer's offer, and trying every one would take very long.
   */
  avoid(ways: Way[]): Way[] {
    for (const way of ways) if (!carriesStreams(way)) this.note(way);
    const farthest = this.hops === 0 ? this.nearest + ECHO_FREE_DISTANCE : this.nearest;
    return ways.filter((way) => carriesStreams(way) && (way.isGateway || way.distance <= farthest));
  }
}
