// The open requests of each link's peers. topic.ts lists the rules.

import type { Searched, Want } from '../wire/messages.js';
import { FULL_DEPTH, newId, type Id, type Stamp } from '../wire/protocol.js';
import { forgetEchoes, noteRequest } from './echoes.js';
import { startSearch, withdrawQueries } from './search.js';
import { earlierOf, isLater, NO_STAMP } from './stamps.js';
import {
  closeTopic,
  flowsTo,
  nameAt,
  routesOf,
  type Holding,
  type Request,
  type Route,
  type Search,
  type Topic,
} from './topic.js';
import { answer } from './writes.js';

/** A link's peers may ask for at most this many values that this side doesn't hold. */
const MAX_REQUESTS = 10_000;

export function sendReply(route: Route, reply: Omit<Searched, 'kind' | 'from'>): void {
  route.send({ kind: 'searched', from: route.member.id!, ...reply });
}

/** Of the holders whose events reach this bus, the one with the latest value. */
export function latestHolding({ holdings }: Topic, bus: Holding['bus']): Holding | undefined {
  let latest: Holding | undefined;
  for (const holding of holdings) {
    if (flowsTo(holding.bus, bus) && isLater(holding.stamp, latest?.stamp ?? NO_STAMP)) latest = holding;
  }
  return latest;
}

/** Tells each waiting peer how deep the search has come, unless the peer has been told that depth already. */
function tellDepth(topic: Topic, { route, bus, askers }: Request, depth: number): void {
  for (const [asker, owed] of askers) {
    if (!owed || owed.depth >= depth) continue;
    askers.set(asker, depth < FULL_DEPTH ? { ...owed, depth } : undefined);
    sendReply(route, { name: nameAt(topic, bus), requestId: owed.requestId, depth });
  }
}

function requestOf(topic: Topic, route: Route, stamp: Stamp): Request {
  const request: Request = topic.requests.get(route) ?? {
    route,
    bus: route.member.bus,
    stamp,
    askers: new Map(),
    hops: Infinity,
  };
  request.stamp = earlierOf(request.stamp, stamp);
  if (route.kind === 'server') request.crossed = new Set();
  topic.requests.set(route, request);
  return request;
}

function serve(topic: Topic, request: Request, origin: Pick<Search, 'requestId' | 'hops' | 'isEcho'>): void {
  const holding = latestHolding(topic, request.bus);
  const name = nameAt(topic, request.bus);
  if (holding) answer(topic, request, name, { args: [holding.holder!.get()], stamp: holding.stamp });
  // Sending may have shown that the link has ended.
  if (topic.requests.get(request.route) !== request) return;
  startSearch(topic, { ...origin, follower: request, onDepth: (depth) => tellDepth(topic, request, depth) });
}

export function openRequest(topic: Topic, route: Route, want: Want): void {
  const { from, stamp, requestId, hops = 0, needsReply } = want;
  const request = requestOf(topic, route, stamp);
  request.hops = Math.min(request.hops, hops);
  request.askers.set(from, needsReply ? { requestId, depth: 0 } : undefined);
  countRequest(topic, route);
  const isEcho = topic.echoes?.requestIds.has(requestId);
  const known = noteRequest(topic, request, requestId, () => tidyNow(topic));
  if (known) answer(topic, request, want.name, known);
  serve(topic, request, { requestId, hops: hops + 1, isEcho });
}

/**
 * NATS doesn't tell its members when a new one joins. So a link to NATS acts as if it had been asked for every value
 * that it knows of.
 */
function assumeRequest(topic: Topic, route: Route): void {
  const name = nameAt(topic, route.member.bus);
  if (route.kind !== 'NATS' || !route.canAsk || topic.requests.has(route)) return;
  if (name && route.member.sends(name))
    serve(topic, requestOf(topic, route, NO_STAMP), { requestId: newId(), hops: 1 });
}

/**
 * Tells the links that a value has a new follower. That matters to links to NATS and to a server, which act without
 * being asked.
 */
export function noteFollower(topic: Topic, routes = routesOf(topic)): void {
  for (const route of routes) {
    assumeRequest(topic, route);
    route.onFollowers?.(topic, route);
  }
}

/**
 * Releases everything that no follower needs any more. A request that a link to NATS has only assumed doesn't keep the
 * topic open.
 */
export function tidyNow(topic: Topic): void {
  forgetEchoes(topic);
  const isAskedFor = [...topic.requests.values()].some(({ askers }) => askers.size > 0);
  if (!isAskedFor && topic.holdings.size === 0 && topic.audiences.size === 0) {
    topic.requests.clear();
    topic.searches.clear();
    closeTopic(topic);
  }
  withdrawQueries(topic);
  for (const route of routesOf(topic)) route.onFollowers?.(topic, route);
}

/** Closes a link's request, and lets go of what only that request needed. */
export function closeRequest(topic: Topic, route: Route): void {
  const isOnlyEchoLeft = topic.echoes && topic.requests.size === 0;
  if (removeRequest(topic, route) || isOnlyEchoLeft) tidyNow(topic);
}

function removeRequest(topic: Topic, route: Route): boolean {
  const request = topic.requests.get(route);
  if (request) topic.searches.delete(request);
  route.counted.delete(topic);
  return topic.requests.delete(route);
}

/**
 * Notes that one peer no longer wants the value. Copies of its request may still be on their way round a ring, so the
 * tidying waits for them, unless the request came from a server's clients.
 */
export function removeAsker(topic: Topic, route: Route, asker: Id): void {
  const askers = topic.requests.get(route)?.askers;
  if (!askers?.delete(asker) || askers.size > 0) return;
  removeRequest(topic, route);
  if (!topic.echoes || route.kind === 'clients') tidyNow(topic);
}

/**
 * Counts a request against its link's limit, and drops the link's oldest request if the limit is exceeded. A request
 * for a value that this side holds doesn't count.
 */
export function countRequest(topic: Topic, route: Route): void {
  const { counted, kind, member } = route;
  // Each client of a server has a limit of its own.
  if (kind === 'clients') return;
  counted.delete(topic);
  if (topic.holdings.size === 0) counted.add(topic);
  if (counted.size <= MAX_REQUESTS) return;
  const [oldest] = counted;
  counted.delete(oldest);
  if (oldest.holdings.size > 0) return;
  const name = nameAt(oldest, member.bus);
  closeRequest(oldest, route);
  if (kind !== 'NATS') sendReply(route, { name, requestId: 0, depth: FULL_DEPTH, isDropped: true });
  route.reportLimit(
    `The peers of "${member.label}" ask for more than ${MAX_REQUESTS} values that this side doesn't retain, ` +
      `so their oldest request, for "${name}", is dropped. Retain fewer names there, or narrow "outgoing" here`,
  );
}
