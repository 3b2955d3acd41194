// Which peer gets a command.
//
// In a ring a bus hears its own offers again, as echoes that are at least two links farther than the real thing.
// A command that follows an echo only comes back, so the rules here keep commands near to the nearest handler.

import { GATEWAY, MAX_HOPS } from '../wire/protocol.js';
import type { Candidate } from './family.js';
import { Stage, type Peer, type PeerOffer } from './members.js';
import { gatewaysOf } from './offers.js';

/** An offer that is no more than this much farther than the nearest can't be its echo. */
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

/** The gateways, which may turn out to reach a handler. A peer comes once for each of its patterns that matches. */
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
  // A command that came by a link holds a place there. Hubs in a ring would wait for each other's places for ever, so
  // such a command waits only for commands that are being run, and so are sure to end.
  const isPassedOn = way.isGateway || way.distance > 0;
  return isPassedOn || ownLoadOf(way.peer) < concurrency;
}

/** The nearest comes first, then the least loaded, and then the one whose turn it is. */
const compare = (a: Way, b: Way): number =>
  a.distance - b.distance || loadOf(a) - loadOf(b) || a.offer.turn - b.offer.turn;

/** If the others are only a silent peer's echoes, the command circles until they are out of reach, and then goes to it. */
function withoutSilent(ways: Way[]): Way[] {
  if (ways.length === 1) return ways;
  const speaking = ways.filter(({ peer }) => !peer.isSilent);
  return speaking.length ? speaking : ways;
}

/** The best way that is free for a command that has crossed `hops` links. Without one, the command is to wait. */
export function bestFreeWay(all: Way[], hops: number): Way | undefined {
  const ways = withoutSilent(all);
  let nearest = Infinity;
  for (const way of ways) nearest = Math.min(nearest, way.distance);
  // Only the first bus may pass over the nearest peers when they are busy. Hubs that did so could go round in a circle.
  const farthest = hops === 0 ? nearest + ECHO_FREE_DISTANCE : nearest;
  let best: Way | undefined;
  for (const way of ways) {
    const isFree = way.member.state >= Stage.Listening && hasRoom(way, hops);
    if (isFree && way.distance <= farthest && (!best || compare(way, best) < 0)) best = way;
  }
  return best;
}
