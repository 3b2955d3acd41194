// What this bus has asked each link for, and how far the link's peers have searched. topic.ts lists the rules.

import { Stage } from '../routing/members.js';
import { FULL_DEPTH, newId, type Id, type Stamp } from '../wire/protocol.js';
import { hasOnePeer, nameAt, type Pending, type Query, type Route, type Topic } from './topic.js';

/** How long to wait for a peer that may never reply. Even with a timer's delay, the wait comes to a second at most. */
export const PATIENCE_MS = 900;

/** A tab may close without a goodbye. So a tab that has said that it is still searching is asked again this often. */
const REMINDER_MS = 5000;

/**
 * When a leader has left, the other tabs are asked again after this long. By then the next leader has made its links.
 */
const HANDOVER_MS = 500;

/** Tells the peers of a link what this bus lacks. They reply only if the query is pending. */
export function sendQuery(topic: Topic, route: Route, { stamp, pending }: Query): void {
  const { requestId = newId(), hops = 0 } = pending ?? {};
  const { id, bus } = route.member;
  // On NATS every member would reply to all the others, and nobody could tell when the last had done so.
  const needsReply = pending && route.kind !== 'NATS' ? true : undefined;
  const name = nameAt(topic, bus);
  route.send({ kind: 'want', from: id!, name, stamp, requestId, hops, needsReply });
}

export interface Asking {
  stamp: Stamp;
  requestId: Id;
  hops: number;
  /** Called when the peers' time to reply has run out. */
  onOverdue(): void;
}

/** Asks a link for any value that is later than `stamp`. This replaces the link's earlier query. */
export function ask(topic: Topic, route: Route, asking: Asking): void {
  const { stamp, requestId, hops, onOverdue } = asking;
  const before = topic.queries.get(route);
  const pending: Pending = { requestId, hops, depths: new Map(), isOverdue: false, repeatIn };
  const query: Query = { stamp, ceiling: before?.ceiling, pending };

  function repeatIn(milliseconds: number): void {
    clearTimeout(pending.timer);
    pending.timer = setTimeout(() => ask(topic, route, { ...asking, stamp: query.stamp }), milliseconds);
  }

  function runOut(): void {
    pending.isOverdue = true;
    if (route.kind === 'channel') repeatIn(REMINDER_MS);
    onOverdue();
  }

  clearTimeout(before?.pending?.timer);
  pending.timer = setTimeout(runOut, PATIENCE_MS);
  topic.queries.set(route, query);
  sendQuery(topic, route, query);
}

export function dropQuery(topic: Topic, route: Route): void {
  clearTimeout(topic.queries.get(route)?.pending?.timer);
  topic.queries.delete(route);
}

/** How far all the peers of a link have searched. */
export function depthOf(route: Route, { depths, isOverdue }: Pending): number {
  const { member, kind } = route;
  const mayLackPeers = hasOnePeer(route) ? member.peers.size === 0 : member.state !== Stage.Open && !isOverdue;
  if (mayLackPeers) return 0;
  let depth = Math.min(FULL_DEPTH, ...depths.values());
  for (const { id, edition } of member.peers.values()) {
    const isSureToReply = hasOnePeer(route) && !!edition;
    if (!depths.has(id) && (isSureToReply || !isOverdue)) depth = 0;
  }
  return kind === 'clients' && isOverdue ? FULL_DEPTH : depth;
}

/** A tab that leaves in the middle of its search may be a leader, whose search another tab will take up. */
export function forgetReply({ kind }: Route, pending: Pending, peer: Id): void {
  const wasSearching = (pending.depths.get(peer) ?? FULL_DEPTH) < FULL_DEPTH;
  if (kind === 'channel' && wasSearching) pending.repeatIn(HANDOVER_MS);
  else pending.depths.delete(peer);
}

export function settle(query: Query): void {
  clearTimeout(query.pending?.timer);
  query.pending = undefined;
  query.ceiling = query.stamp;
}
