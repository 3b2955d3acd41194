// What ought to reach what: a plain search of the network, which knows nothing of how Busbar routes.

import { naiveMatch } from '../support/helpers.js';
import { CLOSE_AT } from './run.js';

/** Within this time, news of a link or a handler has spread, and a cut wire is whole again. */
export const NEWS_MS = 3500;

/** No event takes longer than this, even if it waits for every node to start and for every wire to be whole. */
const JOURNEY_MS = 15_000;

const matches = new Map();

export function isListed(patterns, name) {
  return patterns.some((pattern) => {
    const key = `${pattern} ${name}`;
    if (!matches.has(key)) matches.set(key, naiveMatch(pattern, name));
    return matches.get(key);
  });
}

export const lets = (from, to, name) => isListed(from.outgoing, name) && isListed(to.incoming, name);

export const isDisturbed = (wire, from, until, counts = () => true) =>
  wire.faults.some((fault) => fault.at <= until && fault.until + NEWS_MS >= from && counts(fault));

/** Whether the docs promise that a message gets across, from one side of a wire to another. */
function isSound(history, wire, from, to, message) {
  const until = Math.min(message.settledAt ?? message.at + JOURNEY_MS, CLOSE_AT - 1);
  if (from.closedAt <= until || to.closedAt <= until || Math.max(from.madeAt, to.madeAt) === Infinity) return false;
  const isKnown = Math.max(from.madeAt, to.madeAt) + NEWS_MS <= message.at;
  const isToClient = wire.kind === 'socket' && to === wire.sides[0];
  const waitsForPeer = wire.kind !== 'channel' && !isToClient;
  // An owned link whose two sides have noticed a cut keeps what comes afterwards for its next connection.
  const isOutwaited = (fault) => waitsForPeer && fault.isNoticed && fault.at < message.at;
  if (isDisturbed(wire, message.at, until, (fault) => !isOutwaited(fault))) return false;
  if (isKnown) return true;
  if (from.isMadeLater) return from.madeAt < message.at && from.node === message.origin && message.kind === 'event';
  if (wire.kind === 'channel' && message.kind === 'event') return Math.max(from.madeAt, to.madeAt) < message.at;
  return waitsForPeer;
}

/** The places that are one step from a bus: its parent, its pipe, and the other sides of its wires. */
function* stepsFrom(history, { node: index, bus, name, hops }, message, isUsable) {
  const node = history.nodes[index];
  const isEvent = message.kind === 'event';
  if (bus === 'child') yield { node: index, bus: 'root', name: node.child ? `${node.child}.${name}` : name, hops };
  if (isEvent && bus === 'piped' && node.pipe === 'in') yield { node: index, bus: 'root', name, hops };
  if (isEvent && bus === 'root' && node.pipe === 'out') yield { node: index, bus: 'piped', name, hops };
  // A leaf passes nothing on.
  if (node.isLeaf && hops > 0) return;
  for (const wire of history.wires) {
    const from = wire.sides.find((side) => side.node === index && side.bus === bus);
    // A server sends its clients no commands.
    if (!from || (!isEvent && wire.kind === 'socket' && from === wire.sides[1])) continue;
    for (const to of wire.sides) {
      // On a channel, a direct link carries only events.
      if (!isEvent && wire.kind === 'channel' && (node.isLeaf || history.nodes[to.node].isLeaf)) continue;
      if (to !== from && lets(from, to, name) && isUsable(wire, from, to, name))
        yield { node: to.node, bus: to.bus, name, hops: hops + 1 };
    }
  }
}

function search(history, message, isUsable) {
  const found = new Map();
  const pending = [{ node: message.origin, bus: message.bus, name: message.name, hops: 0 }];
  for (const place of pending) {
    // An event is heard once by each bus, but a command may pass a bus under a second name. No handler has a third.
    const key = `${place.node} ${place.bus} ${message.kind === 'event' ? '' : place.name}`;
    if (found.get(key)?.hops <= place.hops || (message.kind !== 'event' && place.name.startsWith('c.c.'))) continue;
    found.set(key, place);
    pending.push(...stepsFrom(history, place, message, isUsable));
  }
  return [...found.values()];
}

/** Where the lists allow a message to go. */
export const mayReach = (history, message) => search(history, message, () => true);

/** Where it can get to over sound wires. With `taken`, it leaves its own node only by that wire. */
export function mustReach(history, message, taken?) {
  const isPassedOver = (wire, from) => taken && from.node === message.origin && wire !== taken;
  return search(
    history,
    message,
    (wire, from, to) => !isPassedOver(wire, from) && isSound(history, wire, from, to, message),
  );
}

export const isAt = (handler, place) =>
  handler.node === place.node && handler.bus === place.bus && handler.name === place.name;

/** The handlers that a command could reach for all of its life, each with the number of links on the way. */
export function liveHandlersOf(history, command, taken?) {
  const isLive = ({ isFromStart, since, until }) =>
    (isFromStart || since + NEWS_MS <= command.at) && until > command.settledAt;
  return mustReach(history, command, taken).flatMap((place) =>
    history.handlers
      .filter((handler) => isAt(handler, place) && isLive(handler))
      .map((handler) => ({ handler, hops: place.hops })),
  );
}

/** Where a retained value can get to from a place. Unlike its event, it may come to one bus under several names. */
export function placesOfValue(history, { node, bus, name }, { takesPipes, isUsable }) {
  const found = new Map();
  const pending = [{ node, bus, name, hops: 0 }];
  for (const place of pending) {
    const key = `${place.node} ${place.bus} ${place.name}`;
    if (found.has(key) || place.name.startsWith('c.c.')) continue;
    found.set(key, place);
    const steps = [...stepsFrom(history, place, { kind: 'event' }, isUsable)];
    pending.push(...steps.filter((step) => takesPipes || (step.bus !== 'piped' && place.bus !== 'piped')));
  }
  return [...found.values()];
}
