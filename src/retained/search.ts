// How a follower catches up, and learns that it has. topic.ts lists the rules.
//
// A bus that only passes a value on keeps no copy, so it fetches the value anew for each follower that comes later. It
// asks one link first, and the others afterwards.
//
// A search can't simply wait for the searches beyond its links to end, because in a ring they would wait for each
// other. So each search reports its *depth*, which is one more than the least depth that its links have reported. In a
// ring the depths count up to `FULL_DEPTH`, unless a link that has yet to reply holds them down.

import { FULL_DEPTH, newId, type Stamp } from '../wire/protocol.js';
import { ask, depthOf, dropQuery, sendQuery, settle } from './queries.js';
import { earlierOf, isLater } from './stamps.js';
import {
  feeds,
  followersOf,
  hasOnePeer,
  letsIn,
  nameAt,
  routesOf,
  type Route,
  type Search,
  type Topic,
} from './topic.js';

/**
 * Ends a request that goes round a ring too slowly for echoes.ts to recognise it. The limit is high because a request
 * may take a far longer way than the shortest.
 */
const MAX_REQUEST_HOPS = 64;

function askFor(
  topic: Topic,
  route: Route,
  stamp: Stamp,
  { requestId, hops }: Pick<Search, 'requestId' | 'hops'>,
): void {
  if (route.postpones?.(topic)) return;
  ask(topic, route, { stamp, requestId, hops, onOverdue: () => reviewQuery(topic, route) });
}

/** Whether a link's peers may have a value that the follower lacks, and that they won't send unless asked again. */
function mayWithhold(topic: Topic, route: Route, { follower }: Search): boolean {
  const query = topic.queries.get(route);
  return !!query && isLater(query.stamp, follower.stamp);
}

function askIfNeeded(topic: Topic, route: Route, search: Search): void {
  const { follower, firstTry } = search;
  const isItsTurn = firstTry === undefined || firstTry === route;
  const isNeeded = topic.queries.has(route) ? isItsTurn && mayWithhold(topic, route, search) : route.canAsk;
  if (isNeeded) askFor(topic, route, follower.stamp, search);
}

function askAll(topic: Topic, search: Search): void {
  for (const route of search.awaited) askIfNeeded(topic, route, search);
}

/** Chooses the link to ask first: the one that last brought the value, or else one whose peers follow the value too. */
function chooseFirstTry(topic: Topic, search: Search): Route | undefined {
  const { awaited } = search;
  const { supplier, queries, requests } = topic;
  if (supplier && awaited.has(supplier) && queries.has(supplier)) return supplier;
  const [other] = [...awaited].filter((route) => requests.has(route) && mayWithhold(topic, route, search));
  return other;
}

/** How far a link has searched on behalf of a follower. */
function depthFor(topic: Topic, route: Route, search: Search): number {
  const query = topic.queries.get(route);
  if (query?.ceiling && !isLater(query.ceiling, search.follower.stamp)) return FULL_DEPTH;
  if (!query || mayWithhold(topic, route, search)) return 0;
  return query.pending ? depthOf(route, query.pending) : FULL_DEPTH;
}

function advance(topic: Topic, search: Search): void {
  const { follower, awaited, firstTry } = search;
  const pending = firstTry && topic.queries.get(firstTry)?.pending;
  if (firstTry && (!pending || pending.isOverdue)) {
    search.firstTry = undefined;
    askAll(topic, search);
  }
  let least = FULL_DEPTH;
  for (const route of awaited) {
    askIfNeeded(topic, route, search);
    const depth = depthFor(topic, route, search);
    if (depth >= FULL_DEPTH) awaited.delete(route);
    least = Math.min(least, depth);
    // Stopping here avoids looking at every link of a hub after each reply.
    if (least === 0) break;
  }
  // A transport that delivers at once may have ended or replaced this search meanwhile.
  if (topic.searches.get(follower) !== search) return;
  const depth = Math.min(least + 1, FULL_DEPTH);
  if (depth === FULL_DEPTH) topic.searches.delete(follower);
  search.onDepth(depth);
}

export function advanceSearches(topic: Topic): void {
  for (const search of topic.searches.values()) advance(topic, search);
}

/** Starts to bring a follower up to date, through every link that could bring it the value. */
export function startSearch(topic: Topic, start: Omit<Search, 'awaited'>): void {
  const { follower, hops } = start;
  const reachable = hops < MAX_REQUEST_HOPS ? routesOf(topic) : [];
  const routes = reachable.filter((route) => feeds(route, follower) && letsIn(route, topic));
  const search: Search = { ...start, awaited: new Set(routes) };
  if (!start.isEcho) search.firstTry = chooseFirstTry(topic, search);
  // The next search then tries the same link, and so shares its answer.
  topic.supplier = search.firstTry ?? topic.supplier;
  topic.searches.set(follower, search);
  askAll(topic, search);
  advance(topic, search);
}

/** Called when a link's peers have replied, come or gone, or when their time to reply has run out. */
export function reviewQuery(topic: Topic, route: Route): void {
  const query = topic.queries.get(route);
  if (query?.pending && depthOf(route, query.pending) >= FULL_DEPTH) settle(query);
  advanceSearches(topic);
}

/** Makes the searches that are under way wait for a new link too. */
export function awaitRoute(topic: Topic, route: Route): void {
  if (!letsIn(route, topic)) return;
  for (const { follower, awaited } of topic.searches.values()) if (feeds(route, follower)) awaited.add(route);
}

export function forgetRoute(topic: Topic, route: Route): void {
  if (topic.supplier === route) topic.supplier = undefined;
  for (const { awaited } of topic.searches.values()) awaited.delete(route);
}

/** Asks a link's new peer, or one that is back, on behalf of all the followers. */
export function askNewPeer(topic: Topic, route: Route): void {
  if (!letsIn(route, topic)) return;
  const stamps = followersOf(topic).flatMap((follower) => (feeds(route, follower) ? [follower.stamp] : []));
  if (!stamps.length) return;
  const stamp = stamps.reduce(earlierOf);
  // No search waits for a tab that joins a channel later, so that tab is spared the replies.
  const known = topic.queries.get(route);
  if (hasOnePeer(route) || !known) {
    dropQuery(topic, route);
    return askFor(topic, route, stamp, { requestId: newId(), hops: 0 });
  }
  sendQuery(topic, route, known);
}

/** Takes back the queries that serve no follower any more. */
export function withdrawQueries(topic: Topic): void {
  const followers = followersOf(topic);
  const unneeded = [...topic.queries.keys()].filter((route) => !followers.some((follower) => feeds(route, follower)));
  for (const route of unneeded) dropQuery(topic, route);
  for (const route of unneeded) {
    const { id, bus } = route.member;
    // The members of NATS can't tell who else still wants the value.
    if (route.kind !== 'NATS') route.send({ kind: 'unwant', from: id!, name: nameAt(topic, bus) });
  }
}
