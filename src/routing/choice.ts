// Which peer gets a command.
//
// In a ring, a bus's own offers come back to it. Such an *echo* is at least two links farther away than the real
// handler. A command that follows an echo is only returned, so the rules here keep commands close to the nearest
// handler.

import { GATEWAY, MAX_HOPS } from '../wire/protocol.js';
import { Stage, type Candidate, type Peer, type PeerOffer } from './members.js';
import { gatewaysOf } from './offers.js';

/** An offer whose distance exceeds the nearest offer's by no more than this can't be an echo of that offer. */
export const ECHO_FREE_DISTANCE = 1;

/** A peer that a command may go to. */
export interface Way extends Candidate {
  peer: Peer;
  offer: PeerOffer;
  distance: number;
  isGateway: boolean;
}

/** The peers that offer the command by name. */
export function waysToHandlers(candidates: Candidate[]): Way[] {
  const ways: Way[] = [];
  for (const { member, name } of candidates) {
    for (const peer of member.peers.values()) {
      const offer = peer.offers.get(name);
      if (offer) ways.push({ member, name, peer, offer, distance: offer.distance, isGateway: false });
    }
  }
  return ways;
}

/** The gateways, which may turn out to reach a handler. A peer is listed once for each of its patterns that matches. */
export function waysToGateways(candidates: Candidate[]): Way[] {
  const ways: Way[] = [];
  for (const { member, name } of candidates) {
    for (const peer of member.peers.values()) {
      const offer = peer.offers.get(GATEWAY)!;
      for (const { matches, distance } of gatewaysOf(peer)) {
        if (matches(name)) ways.push({ member, name, peer, offer, distance, isGateway: true });
      }
    }
  }
  return ways;
}

export const isInReach = ({ distance }: Way, hops: number): boolean => hops + distance < MAX_HOPS;

const loadOf = ({ peer }: Way): number => peer.load ?? 0;

/** How many of our commands a peer runs itself. */
export const ownLoadOf = ({ load = 0, passing = 0 }: Peer): number => load - passing;

function hasRoom(way: Way, hops: number): boolean {
  const { concurrency = Infinity } = way.member;
  if (loadOf(way) >= (way.peer.pace ?? Infinity)) return false;
  if (hops === 0) return loadOf(way) < concurrency;
  // A command that came by a link takes up one of that link's `concurrency` places. Hubs in a ring could wait for each
  // other's places for ever. So such a command waits only for commands that a handler is running, since those are sure
  // to end.
  const isPassedOn = way.isGateway || way.distance > 0;
  return isPassedOn || ownLoadOf(way.peer) < concurrency;
}

/** Ranks the peers: the nearest first, then the least loaded, and then the one whose turn it is. */
const compare = (a: Way, b: Way): number =>
  a.distance - b.distance || loadOf(a) - loadOf(b) || a.offer.turn - b.offer.turn;

/**
 * Leaves out the silent peers, unless all are silent. If the remaining offers are only echoes of a silent peer's offer,
 * the command circles until they are out of its reach, and then goes to the silent peer.
 */
function withoutSilent(ways: Way[]): Way[] {
  if (ways.length === 1) return ways;
  const speaking = ways.filter(({ peer }) => !peer.isSilent);
  return speaking.length ? speaking : ways;
}

/** The best way that is free for a command that has crossed `hops` links. If there is none, the command has to wait. */
export function bestFreeWay(all: Way[], hops: number): Way | undefined {
  const ways = withoutSilent(all);
  let nearest = Infinity;
  for (const way of ways) nearest = Math.min(nearest, way.distance);
  // Only the bus that first sent a command may pass over the nearest peers when they are busy. If hubs did that too,
  // the command could go round in a circle.
  const farthest = hops === 0 ? nearest + ECHO_FREE_DISTANCE : nearest;
  let best: Way | undefined;
  for (const way of ways) {
    const isFree = way.member.state >= Stage.Listening && hasRoom(way, hops);
    if (isFree && way.distance <= farthest && (!best || compare(way, best) < 0)) best = way;
  }
  return best;
}
