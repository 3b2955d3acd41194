// What the handshake does only for the sake of a peer of release 0.1.0 or 0.2.0.

import type { Peer } from '../routing/members.js';
import type { Id } from '../wire/protocol.js';

/**
 * Decides whether a known peer has restarted, when its `hello` doesn't say so. An earlier release sends such a `hello`
 * when it restarts. It also sends one just after it has first met us, if we have replaced another peer. That second
 * reason is ruled out on a broadcast channel, and if the peer has greeted us before.
 */
export const isOlderPeerRestarting = (hasGreetedBefore: boolean, isBroadcast?: boolean): boolean =>
  hasGreetedBefore || !!isBroadcast;

/**
 * Frees a peer's places under `concurrency`, for when we can't tell whether a peer of an earlier release has restarted.
 * The commands that were sent to the peer go on waiting for an answer. But they no longer count against the limit,
 * because such a peer never answers the abort of a command that it has forgotten.
 */
export function freePlacesOf(peer: Peer, peers: Map<Id, Peer>): void {
  peers.set(peer.id, { ...peer, load: 0, passing: 0 });
}
